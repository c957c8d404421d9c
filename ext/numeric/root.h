/* Roots of a real function of one variable. */
#ifndef YULE_NUMERIC_ROOT_H
#define YULE_NUMERIC_ROOT_H

#include "base/env.h"

typedef struct yule_function {
    bool (*evaluate)(yule_env *env, void *state, double x, double *value);
    void *state;
} yule_function;

typedef struct yule_point {
    double x, value;
} yule_point;

/* Where f changes sign between a and b, to within `tolerance` plus rounding. Values may be
 * infinite and f may jump; a NaN is an error. Chandrupatla's mix of bisection and inverse
 * quadratic interpolation. */
bool yule_root(yule_env *env, yule_function f, yule_point a, yule_point b, double tolerance,
               double *root);

/* Walk from *near in steps that start at `step` (of either sign) and double, never past `limit`,
 * until f changes sign between *near and *far. *found is false if it has not by the limit. */
bool yule_bracket(yule_env *env, yule_function f, double step, double limit, yule_point *near,
                  yule_point *far, bool *found);

#endif
