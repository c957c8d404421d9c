#include "numeric/root.h"

#include <float.h>
#include <math.h>

/* Enough to bisect, or to double, across the whole range of a double. */
enum { ROOT_STEPS = 4400 };

static bool evaluate_point(yule_env *env, yule_function f, yule_point *point) {
    return f.evaluate(env, f.state, point->x, &point->value) && yule_work(env, 100) &&
           (!isnan(point->value) || yule_fail_accuracy(env, "a search met an undefined value"));
}

/* The next trial as a share of the way from a to b; c is the point that a replaced. */
static double next_share(yule_point a, yule_point b, yule_point c) {
    const double place = (a.x - b.x) / (c.x - b.x);
    const double rise = (a.value - b.value) / (c.value - b.value);
    if (!(rise * rise < place && (1 - rise) * (1 - rise) < 1 - place)) {
        return 0.5;
    }
    return a.value / (b.value - a.value) * c.value / (b.value - c.value) +
           (c.x - a.x) / (b.x - a.x) * a.value / (c.value - a.value) * b.value /
               (c.value - b.value);
}

bool yule_root(yule_env *env, yule_function f, yule_point a, yule_point b, double tolerance,
               double *root) {
    double share = 0.5;
    for (int step = 0; step < ROOT_STEPS; step++) {
        const yule_point best = fabs(a.value) < fabs(b.value) ? a : b;
        const double margin =
            (tolerance / 2 + DBL_EPSILON * fabs(best.x) + DBL_TRUE_MIN) / fabs(b.x - a.x);
        if (best.value == 0 || margin >= 0.5) {
            *root = best.x;
            return true;
        }
        yule_point trial = {a.x + fmin(fmax(share, margin), 1 - margin) * (b.x - a.x), 0};
        if (!evaluate_point(env, f, &trial)) {
            return false;
        }
        yule_point replaced = a;
        if ((trial.value > 0) != (a.value > 0)) {
            replaced = b;
            b = a;
        }
        a = trial;
        share = next_share(a, b, replaced);
    }
    return yule_fail_accuracy(env, "a search did not converge");
}

bool yule_bracket(yule_env *env, yule_function f, double step, double limit, yule_point *near,
                  yule_point *far, bool *found) {
    *far = *near;
    *found = near->value == 0;
    for (int i = 0; i < ROOT_STEPS && !*found && far->x != limit; i++) {
        *near = *far;
        far->x = step > 0 ? fmin(near->x + step, limit) : fmax(near->x + step, limit);
        if (!evaluate_point(env, f, far)) {
            return false;
        }
        *found = far->value == 0 || (far->value > 0) != (near->value > 0);
        step *= 2;
    }
    return true;
}
