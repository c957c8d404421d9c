#include "fit/rate_test.h"

#include "base/sort.h"
#include "fit/bartlett.h"
#include "law/observed.h"
#include "numeric/root.h"
#include "numeric/special.h"

#include <math.h>

/* In the log of a ratio. */
#define RATIO_TOLERANCE 1e-11
#define RATIO_REACH 150.0

/* The likelihood of two groups whose rates are in a given ratio. */
typedef struct ratio_profile {
    yule_terms terms; /* the first group's come first */
    size_t first_count;
    yule_terms scaled; /* room for a copy */
    double floor;
} ratio_profile;

static int order_of_groups(const void *a, const void *b) {
    return yule_label_compare(((const yule_term *)a)->group, ((const yule_term *)b)->group);
}

static bool split_into_groups(yule_env *env, const yule_terms *terms, yule_rate_test *test) {
    if (!yule_sort(env, terms->items, terms->count, sizeof *terms->items, order_of_groups)) {
        return false;
    }
    size_t capacity = 0;
    for (size_t i = 0; i < terms->count; i++) {
        yule_term *term = &terms->items[i];
        if (i == 0 || order_of_groups(term - 1, term) != 0) {
            test->groups = yule_grow(env, test->groups, &capacity, test->group_count + 1,
                                     sizeof *test->groups);
            if (test->groups == NULL) {
                return false;
            }
            test->groups[test->group_count++] = (yule_group_rate){term->group, .terms = {term, 0}};
        }
        test->groups[test->group_count - 1].terms.count++;
    }
    return true;
}

/* Dividing the first group's disparities by the ratio leaves one rate to fit, and a Jacobian. */
static bool ratio_headroom(yule_env *env, void *state, double log_ratio, double *value) {
    const ratio_profile *profile = state;
    const double inverse_ratio = exp(-log_ratio);
    for (size_t i = 0; i < profile->terms.count; i++) {
        profile->scaled.items[i] = profile->terms.items[i];
        profile->scaled.items[i].disparity *= i < profile->first_count ? inverse_ratio : 1;
    }
    yule_spot peak;
    if (!yule_sigma2_peak(env, &profile->scaled, &peak)) {
        return false;
    }
    *value = peak.value - (double)profile->first_count * log_ratio - profile->floor;
    return true;
}

static bool find_ratio_bound(yule_env *env, ratio_profile *profile, yule_point top, double step,
                             double *bound) {
    const yule_function headroom = {ratio_headroom, profile};
    yule_point far = top;
    bool found = false;
    double x = step * INFINITY;
    if (!yule_bracket(env, headroom, step, top.x + copysign(RATIO_REACH, step), &top, &far,
                      &found) ||
        (found && !yule_root(env, headroom, top, far, RATIO_TOLERANCE, &x))) {
        return false;
    }
    *bound = exp(x);
    return true;
}

static bool compare_two_rates(yule_env *env, const yule_terms *terms, double level,
                              yule_rate_test *test) {
    const yule_sigma2_estimate *first = &test->groups[0].estimate;
    const yule_sigma2_estimate *second = &test->groups[1].estimate;
    const double drop = test->correction * yule_level_drop(level);
    ratio_profile profile = {*terms,
                             test->groups[0].terms.count,
                             {yule_take(env, terms->count, sizeof *terms->items), terms->count},
                             first->loglik + second->loglik - drop};
    test->ratio = first->sigma2 / second->sigma2;
    const yule_point top = {log(test->ratio), drop};
    const double step =
        fmax(RATIO_TOLERANCE,
             hypot(log(first->upper / first->lower), log(second->upper / second->lower)) / 2);
    return profile.scaled.items != NULL &&
           find_ratio_bound(env, &profile, top, -step, &test->lower) &&
           find_ratio_bound(env, &profile, top, step, &test->upper);
}

/* Each group's own fit. The test reads a density at the group's rate and at the common one. */
static bool fit_each_group(yule_env *env, double level, double common_rate, yule_rate_test *test,
                           double *loglik) {
    yule_caveats *caveats = &test->caveats;
    for (size_t g = 0; g < test->group_count; g++) {
        const yule_terms *terms = &test->groups[g].terms;
        yule_sigma2_estimate *own = &test->groups[g].estimate;
        const uint64_t mark = yule_mark(env);
        if (!yule_sigma2_of_terms(env, terms, level, own)) {
            return false;
        }
        yule_rewind(env, mark);
        *loglik += own->loglik;
        caveats->sampling_error = fmax(caveats->sampling_error, own->caveats.sampling_error);
        caveats->has_rival = caveats->has_rival || own->caveats.has_rival;
        for (size_t i = 0; i < terms->count; i++) {
            caveats->extrapolated += yule_term_is_extrapolated(
                &terms->items[i], fmin(own->lower, common_rate), fmax(own->upper, common_rate));
        }
    }
    return true;
}

/* The statistic is the sum of the groups' own statistics at the true rate, less the pooled one. */
static bool find_correction(yule_env *env, yule_rate_test *test) {
    yule_bartlett pooled = {0};
    double sum = 0;
    for (size_t g = 0; g < test->group_count; g++) {
        yule_bartlett own;
        if (!yule_bartlett_of(env, &test->groups[g].terms, &own)) {
            return false;
        }
        sum += yule_bartlett_mean(own);
        pooled.information += own.information;
        pooled.excess += own.excess;
    }
    test->correction = (sum - yule_bartlett_mean(pooled)) / (double)(test->group_count - 1);
    return true;
}

bool yule_rate_test_of(yule_env *env, const yule_sample *sample, double level,
                       yule_rate_test *test) {
    *test = (yule_rate_test){.statistic = NAN,
                             .correction = NAN,
                             .p = NAN,
                             .aic_one = NAN,
                             .aic_each = NAN,
                             .ratio = NAN,
                             .lower = NAN,
                             .upper = NAN};
    if (sample->count == 0) {
        return true;
    }
    yule_terms terms;
    yule_spot one;
    double each = 0;
    if (!yule_sample_terms(env, sample, yule_observed_law, &terms) ||
        !split_into_groups(env, &terms, test) || !yule_sigma2_peak(env, &terms, &one) ||
        !fit_each_group(env, level, exp(one.x), test, &each)) {
        return false;
    }
    const double groups = (double)test->group_count;
    test->aic_one = 2 * (1 - one.value);
    test->aic_each = 2 * (groups - each);
    if (test->group_count == 1) {
        return true;
    }
    if (!find_correction(env, test)) {
        return false;
    }
    test->statistic = fmax(0, 2 * (each - one.value));
    test->p = exp(yule_chi_square_log_tail(groups - 1, test->statistic / test->correction, true));
    return test->group_count > 2 || compare_two_rates(env, &terms, level, test);
}
