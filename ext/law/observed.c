#include "law/observed.h"

#include "base/cache.h"
#include "base/number.h"
#include "law/expected.h"
#include "law/many_traits.h"
#include "law/observed_inversion.h"

enum { MOST_EFFORT = 3, MOST_EXACT_TRAITS = 16 };

/* The noise allowed in the density of log D. */
static double density_tolerance(const yule_model *model) {
    const int64_t tips = model->clade.tips;
    return tips <= 256 ? fmin(4e-9, 4e-10 * (double)(tips + 2)) : fmax(1e-7, 1e-11 * (double)tips);
}

/* D is small when every contrast is. A contrast of J traits is below x with a chance like x^{J/2},
 * or like x by being young. D is largest when two halves part at the start and split no more until
 * the end: then it is χ²_J/J times 2·half·other/n². */
static void set_tail_limits(const yule_model *model, yule_density_table *table) {
    const double tips = (double)model->clade.tips;
    const double half_traits = (double)model->traits / 2;
    const double fixed_splits = (double)model->process.start - 1;
    table->left_power =
        fixed_splits * half_traits + (tips - 1 - fixed_splits) * fmin(half_traits, 1);
    table->right_rate = half_traits * tips * tips / (2 * floor(tips / 2) * ceil(tips / 2));
}

/* Sets `converged` if the noise is low and the law's mean is the one known in closed form. */
static bool try_effort(yule_env *env, yule_pool *pool, const yule_model *model, double mean,
                       int effort, yule_law *law, bool *converged) {
    const double tolerance = density_tolerance(model);
    yule_observed_transform transform;
    yule_density_table table = {0};
    set_tail_limits(model, &table);
    if (!yule_observed_transform_of(env, model, effort, &transform) ||
        !yule_observed_invert(env, &transform, mean, tolerance, &table)) {
        return false;
    }
    if (table.density != NULL && !yule_tabulated_law(env, pool, &table, law, converged)) {
        return false;
    }
    law->sampling_error = transform.plan.sampling_error;
    *converged =
        *converged && fabs(law->center / mean - 1) <= 1000 * tolerance + law->sampling_error;
    return true;
}

static bool invert_law(yule_env *env, yule_pool *pool, const yule_model *model, yule_law *law,
                       bool *converged) {
    double mean = 0;
    if (!yule_expected_mean(env, model, &mean)) {
        return false;
    }
    for (int effort = 0; effort <= MOST_EFFORT && !*converged; effort++) {
        const uint64_t mark = yule_mark(env);
        if (!try_effort(env, pool, model, mean / model->process.t, effort, law, converged)) {
            return false;
        }
        yule_rewind(env, mark);
    }
    return true;
}

static bool approximate_law(yule_env *env, yule_pool *pool, const yule_model *model, yule_law *law,
                            bool *found) {
    yule_law laws[3];
    yule_model fewer = *model;
    for (fewer.traits = 1; fewer.traits <= 2; fewer.traits++) {
        if (!yule_observed_law(env, &fewer, &laws[fewer.traits])) {
            return false;
        }
    }
    yule_density_table table = {0};
    set_tail_limits(model, &table);
    if (!yule_expected_law(env, model, &laws[0]) ||
        !yule_many_traits_table(env, laws, (double)model->traits, &table) ||
        !yule_tabulated_law(env, pool, &table, law, found)) {
        return false;
    }
    law->sampling_error = laws[0].sampling_error;
    return true;
}

static void *build_observed_law(yule_env *env, yule_pool *pool, const void *recipe) {
    yule_model model = *(const yule_model *)recipe;
    model.unbiased = false;
    yule_law *law = yule_pool_take(env, pool, 1, sizeof *law);
    bool found = false;
    if (law == NULL || !(model.traits <= MOST_EXACT_TRAITS ? invert_law : approximate_law)(
                           env, pool, &model, law, &found)) {
        return NULL;
    }
    if (found) {
        return law;
    }
    (void)yule_fail_accuracy(
        env, "the law did not converge for %s species, %s traits and lambda * t = %s",
        yule_show((double)model.clade.tips).text, yule_show((double)model.traits).text,
        yule_show(model.process.lambda * model.process.t).text);
    return NULL;
}

bool yule_observed_law(yule_env *env, const yule_model *model, yule_law *law) {
    const yule_process *process = &model->process;
    const double tips = (double)model->clade.tips;
    if (model->clade.kind == YULE_CLADE_REWARDS) {
        return yule_fail(env,
                         "clade must be a count or a Newick topology, got an array of rewards, "
                         "which does not fix the law of the observed disparity");
    }
    if (tips < 2) {
        *law = (yule_law){.scale = 1};
        return true;
    }
    const yule_key key = {.build = build_observed_law,
                          .numbers = {tips, process->t, process->lambda, process->mu,
                                      process->sampling, (double)process->start,
                                      (double)model->traits},
                          .bytes = model->clade.text,
                          .size = model->clade.size};
    const yule_law *cached = yule_cache_get(env, &key, model);
    if (cached == NULL) {
        return false;
    }
    *law = *cached;
    law->scale = yule_expected_scale(model);
    return true;
}
