/* A polytomy's states from a sample of its resolutions.
 *
 * The subclades of all the resolutions are pooled by their number of tips and, if the budget
 * allows up to twice the states, by a child that holds most of those. A pool is a state, and splits
 * as its members did. Tips add up exactly, so the plan is still a mixture of trees, with the
 * sample's mean number of splits of each size; it loses only how a split depends on the splits
 * above it, beyond what a pool says. */
#include "law/chain.h"
#include "law/ladder.h"
#include "law/planner.h"

#include <math.h>
#include <stdlib.h>

enum { POOL_SWEEPS = 2, POOL_ID_BITS = 21, POOL_FIRST_SLOTS = 256 };

/* A pool's class, unless it is the kind of its largest child. */
enum { POOL_STAR = -2, POOL_MIXED = -1 };

/* The resolutions of a polytomy of influence 1. N of them make about √(8·N·tips) pools, which
 * bounds how many can be demanded beyond the budget. */
static double least_pooled_draws(const yule_shape *shape) {
    return fmax(64, fmin(400, 3e6 / shape->tips));
}

static double most_pooled_draws(const yule_shape *shape) {
    return fmin(40000, 3e6 / shape->children);
}

typedef struct pool_slot {
    uint64_t key; /* 0 in a free slot */
    int32_t value;
} pool_slot;

typedef struct pool_map {
    pool_slot *slots;
    size_t count, capacity;
} pool_map;

typedef struct pool_entry {
    int32_t tips, id, members;
    bool is_given; /* a child or a small star, whose splits are not sampled */
} pool_entry;

typedef struct pool_sample {
    const yule_shape *shape;
    yule_planner *planner;
    pool_map ids;    /* from tips and class to a pool; the first pools are the kinds of child */
    pool_map splits; /* from a pool and its two parts to how often it split so */
    pool_entry *pools;
    size_t count, capacity;
    bool by_majority; /* a child with half of the tips sets a pool apart */
    int32_t *leaf_kinds;
    int32_t *fork_pools, *fork_largest;
    yule_fork *forks;
} pool_sample;

static pool_slot *pool_probe(const pool_map *map, uint64_t key) {
    size_t at = (size_t)((key ^ (key >> 29)) * 0x9E3779B97F4A7C15U >> 36);
    for (;; at++) {
        pool_slot *slot = &map->slots[at & (map->capacity - 1)];
        if (slot->key == key || slot->key == 0) {
            return slot;
        }
    }
}

/* The value for a key, which starts as 0. */
static int32_t *pool_value(yule_env *env, pool_map *map, uint64_t key) {
    if (2 * map->count >= map->capacity) {
        const pool_map old = *map;
        map->capacity = old.capacity == 0 ? POOL_FIRST_SLOTS : 2 * old.capacity;
        map->slots = yule_take(env, map->capacity, sizeof *map->slots);
        if (map->slots == NULL) {
            return NULL;
        }
        for (size_t i = 0; i < old.capacity; i++) {
            *pool_probe(map, old.slots[i].key) = old.slots[i];
        }
    }
    pool_slot *slot = pool_probe(map, key);
    map->count += slot->key == 0;
    slot->key = key;
    return &slot->value;
}

static uint64_t pool_key(int32_t high, int32_t middle, int32_t low) {
    return ((uint64_t)high << POOL_ID_BITS | (uint64_t)middle) << POOL_ID_BITS | (uint64_t)low;
}

static int32_t pool_key_field(uint64_t key, int from_low) {
    return (int32_t)(key >> (from_low * POOL_ID_BITS) & ((1U << POOL_ID_BITS) - 1));
}

static bool add_pool(yule_env *env, pool_sample *sample, int32_t tips, bool is_given) {
    sample->pools =
        yule_grow(env, sample->pools, &sample->capacity, sample->count + 1, sizeof *sample->pools);
    if (sample->pools == NULL) {
        return false;
    }
    sample->pools[sample->count] = (pool_entry){tips, (int32_t)sample->count, 0, is_given};
    sample->count++;
    return true;
}

static bool find_pool(yule_env *env, pool_sample *sample, int32_t tips, int32_t largest,
                      int32_t *pool) {
    const int32_t largest_tips = sample->shape->kinds[largest].tips;
    int32_t class = sample->by_majority && 2 * largest_tips >= tips ? largest : POOL_MIXED;
    class = largest_tips == 1 && tips <= YULE_DENSE_TIPS ? POOL_STAR : class;
    int32_t *id = pool_value(env, &sample->ids, pool_key(0, tips, class - POOL_STAR));
    if (id == NULL || (*id == 0 && !add_pool(env, sample, tips, class == POOL_STAR))) {
        return false;
    }
    *pool = *id = *id == 0 ? (int32_t)sample->count - 1 : *id;
    return true;
}

static bool tally_resolution(yule_env *env, pool_sample *sample) {
    for (int32_t at = sample->shape->children - 2; at >= 0 && yule_work(env, 100); at--) {
        const yule_fork *fork = &sample->forks[at];
        int32_t parts[2];
        int32_t largest = 0;
        for (int side = 0; side < 2; side++) {
            const int32_t part = fork->parts[side];
            const int32_t kind = part < 0 ? sample->leaf_kinds[~part] : sample->fork_largest[part];
            parts[side] = part < 0 ? kind : sample->fork_pools[part];
            largest = kind > largest ? kind : largest;
        }
        sample->fork_largest[at] = largest;
        if (!find_pool(env, sample, fork->tips, largest, &sample->fork_pools[at])) {
            return false;
        }
        pool_entry *pool = &sample->pools[sample->fork_pools[at]];
        if (!pool->is_given) {
            const bool flip = parts[1] < parts[0];
            int32_t *times =
                pool_value(env, &sample->splits, pool_key(pool->id, parts[flip], parts[!flip]));
            if (times == NULL) {
                return false;
            }
            ++*times;
            pool->members++;
        }
    }
    return env->status == YULE_OK;
}

static int compare_pools(const void *first, const void *second) {
    const pool_entry *a = first;
    const pool_entry *b = second;
    return a->tips != b->tips ? a->tips - b->tips : a->id - b->id;
}

static int compare_pool_slots(const void *first, const void *second) {
    const uint64_t a = ((const pool_slot *)first)->key;
    const uint64_t b = ((const pool_slot *)second)->key;
    return (a > b) - (a < b);
}

/* Put the pools in order of tips, and the splits, in those terms, at the front of their map. */
static bool order_pools(yule_env *env, pool_sample *sample) {
    int32_t *places = yule_take(env, sample->count, sizeof *places);
    if (places == NULL) {
        return false;
    }
    qsort(sample->pools, sample->count, sizeof *sample->pools, compare_pools);
    for (size_t i = 0; i < sample->count; i++) {
        places[sample->pools[i].id] = (int32_t)i;
    }
    pool_slot *slots = sample->splits.slots;
    size_t count = 0;
    for (size_t i = 0; i < sample->splits.capacity; i++) {
        if (slots[i].key != 0) {
            const int32_t pool = places[pool_key_field(slots[i].key, 2)];
            const int32_t a = places[pool_key_field(slots[i].key, 1)];
            const int32_t b = places[pool_key_field(slots[i].key, 0)];
            slots[count++] =
                (pool_slot){pool_key(pool, a < b ? a : b, a < b ? b : a), slots[i].value};
        }
    }
    qsort(slots, count, sizeof *slots, compare_pool_slots);
    return yule_work(env, 200.0 * (double)count);
}

static bool plan_pools(yule_env *env, const pool_sample *sample) {
    yule_planner *planner = sample->planner;
    const pool_slot *split = sample->splits.slots;
    int32_t *states = yule_take(env, sample->count, sizeof *states);
    for (size_t i = 0; i < sample->count && env->status == YULE_OK; i++) {
        const pool_entry *pool = &sample->pools[i];
        if (pool->id < sample->shape->kind_count) {
            states[i] = planner->states[sample->shape->kinds[pool->id].shape];
        } else if (yule_plan_add_state(env, &planner->outline, pool->tips)) {
            states[i] = (int32_t)planner->outline.state_count - 1;
            for (int32_t seen = 0; seen < pool->members; seen += split++->value) {
                (void)yule_plan_add_split(
                    env, &planner->outline, states[pool_key_field(split->key, 1)],
                    states[pool_key_field(split->key, 0)], (double)split->value / pool->members);
            }
        }
    }
    return env->status == YULE_OK;
}

static bool begin_sample(yule_env *env, pool_sample *sample) {
    const yule_shape *shape = sample->shape;
    const size_t children = (size_t)shape->children;
    sample->leaf_kinds = yule_take(env, children, sizeof *sample->leaf_kinds);
    sample->fork_pools = yule_take(env, children, sizeof *sample->fork_pools);
    sample->fork_largest = yule_take(env, children, sizeof *sample->fork_largest);
    sample->forks = yule_take(env, children, sizeof *sample->forks);
    sample->pools = yule_grow(env, NULL, &sample->capacity, children, sizeof *sample->pools);
    if (env->status != YULE_OK || sample->pools == NULL) {
        return false;
    }
    size_t leaf = 0;
    for (int32_t kind = 0; kind < shape->kind_count; kind++) {
        if (!add_pool(env, sample, shape->kinds[kind].tips, true)) {
            return false;
        }
        for (int32_t i = 0; i < shape->kinds[kind].count; i++) {
            sample->leaf_kinds[leaf++] = kind;
        }
    }
    return true;
}

static yule_subset_cost sample_cost(const pool_sample *sample) {
    return (yule_subset_cost){(double)sample->ids.count, (double)sample->splits.count};
}

bool yule_plan_pooled(yule_env *env, yule_planner *planner, const yule_shape *shape,
                      double influence, yule_subset_cost *budget, double *error) {
    const uint64_t mark = yule_mark(env);
    pool_sample sample = {
        .shape = shape, .planner = planner, .by_majority = 2 * shape->tips <= budget->states};
    yule_random random = yule_random_seeded(0, (uint64_t)shape->tips);
    yule_chain *chain = yule_chain_start(env, shape, &random);
    if (chain == NULL || !begin_sample(env, &sample)) {
        return false;
    }
    const double least = least_pooled_draws(shape) * influence * influence;
    const double most = influence * most_pooled_draws(shape);
    int32_t draws = 0;
    yule_subset_cost used = {0, 0};
    while (draws < least ||
           (draws < most && used.states < budget->states && used.splits < budget->splits)) {
        if (!yule_chain_draw(env, chain, &random, POOL_SWEEPS, sample.forks) ||
            !tally_resolution(env, &sample)) {
            return false;
        }
        draws++;
        used = sample_cost(&sample);
    }
    *budget = used;
    /* Three standard errors of a mean of numbers between 0 and 1, at its worst. */
    *error = 1.5 * influence / sqrt(draws);
    const bool planned = order_pools(env, &sample) && plan_pools(env, &sample);
    yule_rewind(env, mark);
    return planned;
}
