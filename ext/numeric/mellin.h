/* The density of log Y, from the transform L(ω) = E e^{−iωY} at frequencies that are even in log ω.
 *
 *     ∫ L(ω)·ω^{iξ − 1} dω = Γ(iξ)·e^{πξ/2}·E Y^{−iξ}.
 *
 * At −ξ the right side is its own conjugate times e^{−πξ}. What else the samples put there is their
 * own error, or aliasing from too long a step, and it measures both. */
#ifndef YULE_NUMERIC_MELLIN_H
#define YULE_NUMERIC_MELLIN_H

#include "base/env.h"
#include "numeric/complex.h"

/* values[j] = L(e^{first + j·step}), from where L is 1 to where it is 0. */
typedef struct yule_mellin_samples {
    const yule_complex *values;
    size_t count;
    double first, step;
    double period; /* of the result: a length that holds all of log Y */
} yule_mellin_samples;

/* moments[m] = E (Y·e^{first})^{−iξ} at ξ = 2πm/period, as far as it stands above the noise. */
typedef struct yule_mellin {
    yule_complex *moments;
    size_t count;
    double first, period;
    double noise; /* the error of a moment, and roughly that of the density */
    bool aliased; /* the moments still fall where they should have vanished */
} yule_mellin;

bool yule_mellin_of(yule_env *env, const yule_mellin_samples *samples, yule_mellin *mellin);

/* The density at log Y = start + j·period/count, over one period, in scratch memory. Its fastest
 * wave gets at least four points. */
double *yule_mellin_density(yule_env *env, const yule_mellin *mellin, double start, size_t *count);

#endif
