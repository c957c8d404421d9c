/* Setting up the recursion that expected_transform.c solves. */
#include "law/expected_transform.h"

#include "numeric/gauss.h"
#include "numeric/lagrange.h"

#include <math.h>
#include <string.h>

/* The zeros of P₈ − P₇, shifted to [0, 1]. */
static const double radau_points[YULE_RADAU_STAGES + 1] = {0,
                                                           0.0224793864387124981,
                                                           0.114679053160904232,
                                                           0.265789822784589468,
                                                           0.452846373669444617,
                                                           0.647375282886830363,
                                                           0.819759308263107635,
                                                           0.943737439463077854,
                                                           1};

static double shifted_legendre(int degree, double x) {
    double before = 0;
    double last = 1;
    for (int k = 0; k < degree; k++) {
        const double next = ((2 * k + 1) * (2 * x - 1) * last - k * before) / (k + 1);
        before = last;
        last = next;
    }
    return last;
}

static void set_radau_slopes(yule_radau *radau) {
    double products[YULE_RADAU_STAGES + 1];
    for (int i = 0; i <= YULE_RADAU_STAGES; i++) {
        products[i] = 1;
        for (int j = 0; j <= YULE_RADAU_STAGES; j++) {
            products[i] *= i == j ? 1 : radau_points[i] - radau_points[j];
        }
    }
    for (int i = 1; i <= YULE_RADAU_STAGES; i++) {
        double *row = radau->slopes[i - 1];
        radau->nodes[i - 1] = radau_points[i];
        for (int j = 0; j <= YULE_RADAU_STAGES; j++) {
            if (j != i) {
                row[j] = products[i] / products[j] / (radau_points[i] - radau_points[j]);
                row[i] -= row[j];
            }
        }
    }
}

static void set_radau_terms(yule_radau *radau) {
    double nodes[YULE_RADAU_STAGES + 1];
    double weights[YULE_RADAU_STAGES + 1];
    yule_gauss_rule(YULE_RADAU_STAGES + 1, nodes, weights);
    for (int i = 0; i <= YULE_RADAU_STAGES; i++) {
        double basis[YULE_RADAU_STAGES + 1];
        yule_lagrange_weights(YULE_RADAU_STAGES + 1, radau_points, nodes[i], basis);
        for (int term = 0; term < 2; term++) {
            const int degree = YULE_RADAU_STAGES - 2 * term;
            const double factor =
                (2 * degree + 1) * weights[i] * shifted_legendre(degree, nodes[i]);
            for (int j = 0; j <= YULE_RADAU_STAGES; j++) {
                radau->terms[term][j] += factor * basis[j];
            }
        }
    }
}

static bool plan_chain(yule_env *env, int64_t splits, yule_plan *plan) {
    for (int32_t j = 0; j <= splits; j++) {
        if (!yule_plan_add_state(env, plan, j + 1) ||
            (j > 0 && !yule_plan_add_split(env, plan, 0, j - 1, 1))) {
            return false;
        }
    }
    plan->root = (int32_t)splits;
    return true;
}

/* Copy the states up to the root from scratch memory into the pool. */
static bool keep_plan(yule_env *env, yule_pool *pool, const yule_plan *plan, yule_plan *kept) {
    const yule_state root = plan->states[plan->root];
    *kept = (yule_plan){.state_count = (size_t)plan->root + 1,
                        .split_count = root.first_split + root.split_count,
                        .root = plan->root,
                        .sampling_error = plan->sampling_error};
    kept->states = yule_pool_take(env, pool, kept->state_count, sizeof *kept->states);
    kept->splits = yule_pool_take(env, pool, kept->split_count, sizeof *kept->splits);
    if (kept->states == NULL || kept->splits == NULL) {
        return false;
    }
    memcpy(kept->states, plan->states, kept->state_count * sizeof *kept->states);
    memcpy(kept->splits, plan->splits, kept->split_count * sizeof *kept->splits);
    return true;
}

static double shortfall_rate(const yule_clade *clade, int64_t tips) {
    if (clade->kind == YULE_CLADE_REWARDS) {
        return clade->rewards[clade->tips - 1] - clade->rewards[clade->tips - tips];
    }
    return (double)(tips * (tips - 1)) / (double)(clade->tips * clade->tips);
}

/* From a crown age, Q is largest when the root's split is the most uneven, and the rest at age 0.
 */
static double largest_shortfall(const yule_clade *clade, const yule_recursion *recursion) {
    const yule_plan *plan = &recursion->plan;
    if (!recursion->crown) {
        return recursion->rates[plan->root];
    }
    int64_t fewest = clade->tips;
    for (size_t i = plan->states[plan->root].first_split; i < plan->split_count; i++) {
        const int32_t left = plan->states[plan->splits[i].left].tips;
        const int32_t right = plan->states[plan->splits[i].right].tips;
        fewest = left < fewest ? left : fewest;
        fewest = right < fewest ? right : fewest;
    }
    return shortfall_rate(clade, fewest) + shortfall_rate(clade, clade->tips - fewest);
}

bool yule_recursion_of(yule_env *env, yule_pool *pool, const yule_clade *clade, int64_t start,
                       yule_ages ages, int fineness, yule_recursion *recursion) {
    const bool chain = clade->kind == YULE_CLADE_REWARDS;
    yule_plan plan = {0};
    *recursion = (yule_recursion){.ages = ages, .crown = !chain && start == 2};
    if (!(chain ? plan_chain(env, clade->tips - start, &plan)
                : yule_plan_of(env, clade, fineness, &plan)) ||
        !keep_plan(env, pool, &plan, &recursion->plan)) {
        return false;
    }
    recursion->rates = yule_pool_take(env, pool, recursion->plan.state_count, sizeof(double));
    if (recursion->rates == NULL) {
        return false;
    }
    for (size_t i = 0; i < recursion->plan.state_count; i++) {
        recursion->rates[i] = shortfall_rate(clade, plan.states[i].tips);
    }
    recursion->width = largest_shortfall(clade, recursion);
    set_radau_slopes(&recursion->radau);
    set_radau_terms(&recursion->radau);
    return true;
}
