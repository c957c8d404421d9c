#include "fit/variance.h"
#include "sql/arguments.h"
#include "sql/registry.h"
#include "sql/results.h"
#include "sql/rows.h"

#include <math.h>

typedef struct trait_values {
    yule_variance variance;
    yule_constant denominator, transform;
} trait_values;

static bool disparity_step(const yule_call *call, void *state) {
    trait_values *values = state;
    double value = 0;
    if (!yule_constant_keep(call, YULE_DENOMINATOR, &values->denominator) ||
        !yule_constant_keep(call, YULE_TRANSFORM, &values->transform) ||
        !yule_call_trait(call, &value)) {
        return false;
    }
    yule_variance_add(&values->variance, value);
    return true;
}

static bool disparity_inverse(const yule_call *call, void *state) {
    double value = 0;
    if (!yule_call_trait(call, &value)) {
        return false;
    }
    yule_variance_remove(&((trait_values *)state)->variance, value);
    return true;
}

/* NaN if there are too few values. */
static bool disparity_of_values(yule_env *env, const trait_values *values, double *disparity) {
    *disparity = yule_variance_of(&values->variance, values->denominator.value == YULE_UNBIASED);
    return !isinf(*disparity) ||
           yule_fail(env, "the disparity is out of the range of a double; change the units");
}

static bool disparity_finish(yule_env *env, sqlite3_context *context, void *state) {
    double disparity = 0;
    return disparity_of_values(env, state, &disparity) &&
           (isnan(disparity) || yule_result_real(env, context, disparity));
}

const yule_binding yule_trait_bindings[] = {
    {.name = "yule_disparity",
     .arguments = {YULE_VALUE},
     .options = {YULE_DENOMINATOR, YULE_TRANSFORM},
     .summary = "The observed disparity: the variance of the trait among the species, from exact "
                "sums.",
     .example = "SELECT yule_disparity(value, 'transform', 'ln') FROM json_each('[3.9, 12, 160]');",
     .aggregate = {disparity_step, disparity_finish, disparity_inverse},
     .state_size = sizeof(trait_values)},
    {0},
};
