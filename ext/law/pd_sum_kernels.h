/* The inner loops of pd_sum.c. */

/* (k − 1)!·B_k(piece + x) at each x in [0, 1], by de Boor's recurrence of positive terms. */
YULE_TARGET static void YULE_KERNEL(spline_values)(int k, int piece, const double *xs, int count,
                                                   double *values) {
    for (int at = 0; at < count; at += YULE_LANES) {
        const YULE_VECTOR x = YULE_LOAD(xs + at);
        const YULE_VECTOR zero = {0};
        YULE_VECTOR row[YULE_SPLINE_SPLITS + 1]; /* row[i + 1] belongs to piece i */
        row[0] = zero;
        row[1] = zero + 1;
        for (int order = 2; order <= k; order++) {
            const int first = piece > k - order ? piece - (k - order) : 0;
            row[order] = zero;
            for (int i = piece < order ? piece : order - 1; i >= first; i--) {
                row[i + 1] = (x + (double)i) * row[i + 1] + ((double)(order - i) - x) * row[i];
            }
        }
        YULE_STORE(values + at, row[piece + 1]);
    }
}

/* e^{iθ} − 1, and θ − sin θ, each precise for small θ too. */
YULE_TARGET __attribute__((always_inline)) static inline void
YULE_KERNEL(turn_by)(const YULE_VECTOR *angle, YULE_VECTOR *real, YULE_VECTOR *imag,
                     YULE_VECTOR *lag) {
    const YULE_VECTOR turns = (*angle * (0.5 / YULE_PI) + SUM_ROUNDER) - SUM_ROUNDER;
    const YULE_VECTOR half = *angle / 2 - turns * YULE_PI;
    const YULE_VECTOR square = half * half;
    YULE_VECTOR sine_rest = {0};
    YULE_VECTOR cosine_rest = {0};
#pragma GCC unroll 10
    for (int j = (int)YULE_COUNT(sum_sine_series) - 1; j >= 0; j--) {
        sine_rest = (sine_rest + sum_sine_series[j]) * square;
        cosine_rest = (cosine_rest + sum_sine_series[j] * (2 * j + 3)) * square;
    }
    const YULE_VECTOR sine = half + half * sine_rest;
    *real = -2 * sine * sine;
    *imag = 2 * (sine + sine * cosine_rest);
    *lag = turns * (2 * YULE_PI) - 2 * (half * sine_rest + sine * cosine_rest);
}

/* M(iω)·e^{iωy/k} − 1, with M − 1 in the form that tilt.c gives. */
YULE_TARGET __attribute__((always_inline)) static inline void
YULE_KERNEL(line_base)(const sum_line *line, const YULE_VECTOR *omega, YULE_VECTOR *real,
                       YULE_VECTOR *imag) {
    const double z = line->age.rate;
    const YULE_VECTOR edge_angle = *omega * (z < SUM_UNTRUNCATED ? 1.0 : 0.0);
    const YULE_VECTOR shift_angle = *omega * line->share;
    YULE_VECTOR edge_real, edge_imag, lag;
    YULE_VECTOR shift_real, shift_imag, unused;
    YULE_KERNEL(turn_by)(&edge_angle, &edge_real, &edge_imag, &lag);
    YULE_KERNEL(turn_by)(&shift_angle, &shift_real, &shift_imag, &unused);
    const YULE_VECTOR top_real = line->age.edge * edge_real;
    const YULE_VECTOR top_imag = z * line->age.mean * *omega + line->age.edge * lag;
    const YULE_VECTOR inverse = -1 / (z * z + *omega * *omega);
    const YULE_VECTOR excess_real = (top_real * z + top_imag * *omega) * inverse;
    const YULE_VECTOR excess_imag = (top_imag * z - top_real * *omega) * inverse;
    *real = (excess_real + shift_real) + (excess_real * shift_real - excess_imag * shift_imag);
    *imag = (excess_imag + shift_imag) + (excess_real * shift_imag + excess_imag * shift_real);
}

/* Σ Re M(iω)^k·e^{iωy} over the line's nodes, each term over (shift + iω) for a tail. The powers
 * are held less 1, or rounding would grow with k. Two vectors go together, to hide latency. */
YULE_TARGET static double YULE_KERNEL(line_sum)(const sum_line *line) {
    static const double midpoints[YULE_MAX_LANES] = {0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5};
    const int top_bit = 63 - __builtin_clzll((unsigned long long)line->k);
    YULE_VECTOR sum = {0};
    for (int at = 0; at < line->nodes; at += 2 * YULE_LANES) {
        YULE_VECTOR omega[2], base_real[2], base_imag[2], real[2], imag[2];
#pragma GCC unroll 2
        for (int j = 0; j < 2; j++) {
            omega[j] = (YULE_LOAD(midpoints) + (double)(at + j * YULE_LANES)) * line->step;
            YULE_KERNEL(line_base)(line, &omega[j], &base_real[j], &base_imag[j]);
            real[j] = base_real[j];
            imag[j] = base_imag[j];
        }
        for (int bit = top_bit - 1; bit >= 0; bit--) {
#pragma GCC unroll 2
            for (int j = 0; j < 2; j++) {
                const YULE_VECTOR re = real[j] * real[j] + (2 * real[j] - imag[j] * imag[j]);
                const YULE_VECTOR im = 2 * imag[j] * real[j] + 2 * imag[j];
                real[j] = re;
                imag[j] = im;
                if (line->k >> bit & 1) {
                    real[j] = (re + base_real[j]) + (re * base_real[j] - im * base_imag[j]);
                    imag[j] = (im + base_imag[j]) + (re * base_imag[j] + im * base_real[j]);
                }
            }
        }
#pragma GCC unroll 2
        for (int j = 0; j < 2; j++) {
            sum += line->is_tail ? ((1 + real[j]) * line->shift + imag[j] * omega[j]) /
                                       (line->shift * line->shift + omega[j] * omega[j])
                                 : 1 + real[j];
        }
    }
    double total = 0;
    for (int lane = 0; lane < YULE_LANES; lane++) {
        total += sum[lane];
    }
    return total;
}

#undef YULE_LANES
