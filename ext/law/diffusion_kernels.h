/* The inner loops of diffusion.c. A field is a row of real parts and a row of imaginary parts for
 * each of a panel's ages, and the lanes run along the rows. */

/* One term at a time over the whole field would store as often as it loads, so each block of
 * eight vectors takes all the splits while it is in registers. */
YULE_TARGET static void YULE_KERNEL(sum_splits)(const yule_split *splits, size_t count,
                                                const double *fields, size_t width,
                                                double *restrict sums) {
    enum { AGES = 2 };
    const size_t stride = field_stride(width);
    for (size_t row = 0; row < FIELD_ROWS; row += 2 * (size_t)AGES) {
        for (size_t at = row * width; at < (row + 1) * width; at += YULE_LANES) {
            YULE_VECTOR total[2 * AGES] = {{0}};
            for (const yule_split *split = splits, *end = splits + count; split < end;) {
                const int32_t left = split->left;
                YULE_VECTOR rights[2 * AGES] = {{0}};
                for (; split < end && split->left == left; split++) {
                    const double *right = fields + (size_t)split->right * stride + at;
#pragma GCC unroll 8
                    for (size_t i = 0; i < 2 * (size_t)AGES; i++) {
                        rights[i] += split->weight * YULE_LOAD(right + i * width);
                    }
                }
                const double *factor = fields + (size_t)left * stride + at;
#pragma GCC unroll 4
                for (size_t i = 0; i < 2 * (size_t)AGES; i += 2) {
                    const YULE_VECTOR re = YULE_LOAD(factor + i * width);
                    const YULE_VECTOR im = YULE_LOAD(factor + (i + 1) * width);
                    total[i] = total[i] + re * rights[i] - im * rights[i + 1];
                    total[i + 1] = total[i + 1] + re * rights[i + 1] + im * rights[i];
                }
            }
#pragma GCC unroll 8
            for (size_t i = 0; i < 2 * (size_t)AGES; i++) {
                YULE_STORE(sums + at + i * width, total[i]);
            }
        }
    }
}

/* product = field·matrix, in blocks of eight vectors that span eight columns. */
YULE_TARGET static void YULE_KERNEL(change_basis)(const double *field, const double *matrix,
                                                  size_t width, double *restrict product) {
    enum { ROWS = YULE_LANES, VECTORS = YULE_MAX_LANES / YULE_LANES };
    for (size_t row = 0; row < FIELD_ROWS; row += ROWS) {
        for (size_t column = 0; column < width; column += YULE_MAX_LANES) {
            YULE_VECTOR block[YULE_MAX_LANES] = {{0}};
            for (size_t k = 0; k < width; k++) {
#pragma GCC unroll 8
                for (size_t i = 0; i < YULE_MAX_LANES; i++) {
                    block[i] += field[(row + i / VECTORS) * width + k] *
                                YULE_LOAD(matrix + k * width + column + i % VECTORS * YULE_LANES);
                }
            }
#pragma GCC unroll 8
            for (size_t i = 0; i < YULE_MAX_LANES; i++) {
                YULE_STORE(product + (row + i / VECTORS) * width + column +
                               i % VECTORS * YULE_LANES,
                           block[i]);
            }
        }
    }
}

/* Solve each mode's collocation equations in place, a row at a time. The matrix is accretive, so
 * it needs no pivoting. `carried` holds the modes at the panel's start, and then at its end. */
YULE_TARGET static void YULE_KERNEL(step_modes)(const panel_equations *equations,
                                                const double *decay, size_t width, double *modes,
                                                double *carried) {
    enum { LAST = PANEL_NODES };
    for (size_t at = 0; at < width; at += YULE_LANES) {
        const YULE_VECTOR zero = {0};
        YULE_VECTOR upper_re[PANEL_NODES][PANEL_NODES + 1];
        YULE_VECTOR upper_im[PANEL_NODES][PANEL_NODES + 1];
#pragma GCC unroll 16
        for (size_t i = 0; i < PANEL_NODES; i++) {
            YULE_VECTOR re[PANEL_NODES + 1];
            YULE_VECTOR im[PANEL_NODES + 1];
#pragma GCC unroll 16
            for (size_t j = 0; j < PANEL_NODES; j++) {
                re[j] = zero + equations->slopes[i][j];
                im[j] = zero;
            }
            re[i] += equations->splitting[i] + equations->diffusion.re * YULE_LOAD(decay + at);
            im[i] += equations->turning + equations->diffusion.im * YULE_LOAD(decay + at);
            re[LAST] = equations->splitting[i] * YULE_LOAD(modes + 2 * i * width + at) +
                       equations->inflow[i] * YULE_LOAD(carried + at);
            im[LAST] = equations->splitting[i] * YULE_LOAD(modes + (2 * i + 1) * width + at) +
                       equations->inflow[i] * YULE_LOAD(carried + width + at);
#pragma GCC unroll 16
            for (size_t k = 0; k < i; k++) {
#pragma GCC unroll 16
                for (size_t j = k + 1; j <= LAST; j++) {
                    re[j] = re[j] - re[k] * upper_re[k][j] + im[k] * upper_im[k][j];
                    im[j] = im[j] - re[k] * upper_im[k][j] - im[k] * upper_re[k][j];
                }
            }
            const YULE_VECTOR scale = 1 / (re[i] * re[i] + im[i] * im[i]);
            const YULE_VECTOR inverse_re = re[i] * scale;
            const YULE_VECTOR inverse_im = -im[i] * scale;
#pragma GCC unroll 16
            for (size_t j = i + 1; j <= LAST; j++) {
                upper_re[i][j] = re[j] * inverse_re - im[j] * inverse_im;
                upper_im[i][j] = re[j] * inverse_im + im[j] * inverse_re;
            }
        }
#pragma GCC unroll 16
        for (size_t back = 1; back <= PANEL_NODES; back++) {
            const size_t j = PANEL_NODES - back;
            const YULE_VECTOR re = upper_re[j][LAST];
            const YULE_VECTOR im = upper_im[j][LAST];
#pragma GCC unroll 16
            for (size_t i = 0; i < j; i++) {
                upper_re[i][LAST] = upper_re[i][LAST] - re * upper_re[i][j] + im * upper_im[i][j];
                upper_im[i][LAST] = upper_im[i][LAST] - re * upper_im[i][j] - im * upper_re[i][j];
            }
            YULE_STORE(modes + 2 * j * width + at, re);
            YULE_STORE(modes + (2 * j + 1) * width + at, im);
        }
        YULE_STORE(carried + at, upper_re[LAST - 1][LAST]);
        YULE_STORE(carried + width + at, upper_im[LAST - 1][LAST]);
    }
}

#undef YULE_LANES
