/* The integral of a positive function with one peak, however narrow, and however small. */
#ifndef YULE_NUMERIC_PEAK_H
#define YULE_NUMERIC_PEAK_H

#include "numeric/root.h"

/* log(e^known + ∫ e^f), to a relative error of about 1e-12 plus the rounding of f. A known part
 * spares work on what it dwarfs.
 *
 * The breaks are finite and ascending: the ends of the integral, and any kinks between. f is
 * evaluated at them too, and may be −∞. Once it has fallen far below its peak it must not rise
 * again. */
bool yule_peak_log_integral(yule_env *env, yule_function f, const double *breaks,
                            size_t break_count, double known, double *value);

#endif
