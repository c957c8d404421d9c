/* Adaptive quadrature of a positive function, in logs so that nothing overflows or underflows. */
#ifndef YULE_NUMERIC_INTEGRAL_H
#define YULE_NUMERIC_INTEGRAL_H

#include "numeric/root.h"

enum { YULE_INTEGRAL_PANELS = 256 };

/* log ∫ e^f from the first of some ascending breakpoints to the last; at most half as many as
 * YULE_INTEGRAL_PANELS. Panels are halved until Gauss's 7 points agree with Kronrod's 15 to this
 * relative tolerance, and then a smooth f has about twice as many right digits. f is never
 * called at a breakpoint. An integral that does not settle is an accuracy error. */
bool yule_log_integral(yule_env *env, yule_function f, const double *breaks, size_t break_count,
                       double tolerance, double *value);

#endif
