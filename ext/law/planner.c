/* The plan of a clade: one state for each shape of subclade, and more inside each polytomy. */
#include "law/planner.h"

#include "base/cache.h"

#include <math.h>
#include <string.h>

/* What polytomies may add to a plan: more if that makes all of them exact. */
static const yule_subset_cost exact_plan_budget = {3000, 300000};
static const yule_subset_cost sampled_plan_budget = {2000, 150000};

static bool shape_is_star(const yule_shape *shape) {
    return shape->children == shape->tips || shape->tips == 1;
}

/* Up to three children cost a few states, like a resolved node, and need no budget. */
static bool shape_needs_budget(const yule_shape *shape) {
    return shape->children > 3 && !shape_is_star(shape);
}

static bool cost_is_within(yule_subset_cost cost, yule_subset_cost budget) {
    return cost.states <= budget.states && cost.splits <= budget.splits;
}

static bool plan_subset(yule_env *env, yule_plan *plan, const yule_subsets *table, int32_t set,
                        int32_t *states) {
    states[set] = (int32_t)plan->state_count;
    bool added = yule_plan_add_state(env, plan, table->sets[set].tips);
    yule_parting parting;
    for (yule_parting_begin(&parting, table, set); added && yule_parting_next(&parting);) {
        added = yule_plan_add_split(env, plan, states[parting.part], states[set - parting.part],
                                    parting.chance);
    }
    return added;
}

static bool plan_exactly(yule_env *env, yule_planner *planner, const yule_shape *shape) {
    const uint64_t mark = yule_mark(env);
    yule_subsets table;
    if (!yule_subsets_fill(env, &env->scratch, shape, &table)) {
        return false;
    }
    int32_t *states = yule_take(env, (size_t)table.count, sizeof *states);
    bool added = states != NULL;
    for (int32_t set = 1; added && set < table.count; set++) {
        const yule_subset *subset = &table.sets[set];
        if (subset->children == 1) {
            states[set] = planner->states[shape->kinds[yule_subset_kind(&table, set)].shape];
        } else if (subset->children == subset->tips && subset->tips <= YULE_DENSE_TIPS) {
            added = yule_ladder_state(env, &planner->plan, &planner->ladder, subset->tips,
                                      &states[set]);
        } else {
            added = plan_subset(env, &planner->plan, &table, set, states);
        }
    }
    yule_rewind(env, mark);
    return added;
}

/* Polytomies share the budget by their tips, the smallest first, and pass on what they leave. */
typedef struct plan_accounts {
    yule_subset_cost left;
    double waiting_tips, clade_tips;
    bool all_exact;
    double squared_error;
} plan_accounts;

static double tips_in_copies(const yule_shape *shape) {
    return (double)shape->tips * shape->copies;
}

static plan_accounts open_plan_accounts(const yule_shape *shapes, int32_t count) {
    plan_accounts accounts = {.left = sampled_plan_budget, .clade_tips = shapes[count - 1].tips};
    yule_subset_cost total = {0, 0};
    for (int32_t i = 0; i < count; i++) {
        if (shape_needs_budget(&shapes[i])) {
            const yule_subset_cost cost = yule_subsets_cost(&shapes[i]);
            total = (yule_subset_cost){total.states + cost.states, total.splits + cost.splits};
            accounts.waiting_tips += tips_in_copies(&shapes[i]);
        }
    }
    accounts.all_exact = cost_is_within(total, exact_plan_budget);
    return accounts;
}

static bool plan_within_budget(yule_env *env, yule_planner *planner, const yule_shape *shape,
                               plan_accounts *accounts) {
    const double tips = tips_in_copies(shape);
    const double share = tips / accounts->waiting_tips;
    yule_subset_cost spent = {share * accounts->left.states, share * accounts->left.splits};
    const yule_subset_cost cost = yule_subsets_cost(shape);
    double error = 0;
    bool planned = false;
    if (cost_is_within(cost, spent)) {
        spent = cost;
        planned = plan_exactly(env, planner, shape);
    } else {
        planned =
            yule_plan_pooled(env, planner, shape, tips / accounts->clade_tips, &spent, &error);
    }
    accounts->left.states -= spent.states;
    accounts->left.splits -= spent.splits;
    accounts->waiting_tips -= tips;
    accounts->squared_error += error * error;
    return planned;
}

/* The tip comes first, so the plan's arrays exist before any mark and survive its rewind. */
static bool plan_shapes(yule_env *env, yule_planner *planner, const yule_shape *shapes,
                        int32_t count) {
    yule_plan *plan = &planner->plan;
    plan_accounts accounts = open_plan_accounts(shapes, count);
    plan->splits = yule_grow(env, NULL, &plan->split_capacity, 1, sizeof *plan->splits);
    planner->states = yule_take(env, (size_t)count, sizeof *planner->states);
    bool planned = env->status == YULE_OK;
    for (int32_t i = 0; planned && i < count; i++) {
        const yule_shape *shape = &shapes[i];
        if (shape_is_star(shape)) {
            planned = yule_ladder_state(env, plan, &planner->ladder, shape->tips, &plan->root);
        } else {
            planned = accounts.all_exact || !shape_needs_budget(shape)
                          ? plan_exactly(env, planner, shape)
                          : plan_within_budget(env, planner, shape, &accounts);
            plan->root = (int32_t)plan->state_count - 1;
        }
        planner->states[i] = plan->root;
    }
    plan->sampling_error = fmin(1, sqrt(accounts.squared_error));
    return planned;
}

static bool copy_plan(yule_env *env, yule_pool *pool, const yule_plan *from, yule_plan *to) {
    *to = *from;
    to->states = yule_pool_take(env, pool, from->state_count, sizeof *to->states);
    to->splits = yule_pool_take(env, pool, from->split_count + 1, sizeof *to->splits);
    if (to->states == NULL || to->splits == NULL) {
        return false;
    }
    memcpy(to->states, from->states, from->state_count * sizeof *to->states);
    memcpy(to->splits, from->splits, from->split_count * sizeof *to->splits);
    to->state_capacity = from->state_count;
    to->split_capacity = from->split_count + 1;
    return true;
}

typedef struct plan_recipe {
    const yule_tree *tree;
    int fineness;
} plan_recipe;

static void *build_topology_plan(yule_env *env, yule_pool *pool, const void *subject) {
    const plan_recipe *recipe = subject;
    yule_planner planner = {.ladder = {.fineness = recipe->fineness}};
    int32_t count = 0;
    const yule_shape *shapes = yule_shapes_of(env, recipe->tree, &count);
    yule_plan *plan = yule_pool_take(env, pool, 1, sizeof *plan);
    const bool built = shapes != NULL && plan != NULL &&
                       plan_shapes(env, &planner, shapes, count) &&
                       copy_plan(env, pool, &planner.plan, plan);
    return built ? plan : NULL;
}

bool yule_plan_of(yule_env *env, const yule_clade *clade, int fineness, yule_plan *plan) {
    *plan = (yule_plan){0};
    if (clade->kind == YULE_CLADE_REWARDS) {
        return yule_fail(env, "clade must be a count or a tree here, not an array of rewards");
    }
    if (clade->kind == YULE_CLADE_COUNT) {
        yule_ladder ladder = {.fineness = fineness};
        return yule_ladder_state(env, plan, &ladder, (int32_t)clade->tips, &plan->root);
    }
    const plan_recipe recipe = {clade->tree, fineness};
    const yule_key key = {build_topology_plan, {fineness}, clade->text, clade->size};
    const yule_plan *cached = yule_cache_get(env, &key, &recipe);
    return cached != NULL && copy_plan(env, &env->scratch, cached, plan);
}
