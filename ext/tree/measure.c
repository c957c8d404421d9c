#include "tree/measure.h"

#include "base/number.h"
#include "tree/write.h"

#include <math.h>

/* As fractions of the height: how far below 0 a length is still noise, and the least and the most
 * that rounding is taken to move a tip. */
static const double negative_noise = 1e-6;
static const double least_rounding = 1e-3;
static const double most_rounding = 1e-2;

enum { MOST_DECIMALS = 9 };

/* Unlike fmin() and fmax(), these need no call. */
static double smaller_length(double a, double b) {
    return a < b ? a : b;
}

static double larger_length(double a, double b) {
    return a > b ? a : b;
}

/* The extremes of the paths from the root. */
typedef struct path_extremes {
    double shortest_branch, shallowest_tip, most_branches;
} path_extremes;

/* Depths, the height and the sums, in one pass. A branch above a share p of the tips adds
 * length × p (1 - p) to the expected disparity. The branches of each path are counted in `ages`,
 * which is free until the ages are known. */
static path_extremes measure_paths(yule_tree *tree) {
    static const double unless_tip[2] = {INFINITY, 0}; /* a table, as no predictor knows the tips */
    const double n = tree->nodes[0].tips;
    double *depths = tree->depths;
    double *branches = tree->ages;
    path_extremes extremes = {fmin(tree->nodes[0].length, INFINITY), INFINITY, 0};
    double height = 0;
    double total = 0;
    double disparity = 0;
    for (int32_t i = 1; i < tree->count; i++) {
        const yule_node node = tree->nodes[i];
        const double away = unless_tip[node.first_child == YULE_NO_NODE];
        depths[i] = depths[node.parent] + node.length;
        branches[i] = branches[node.parent] + 1;
        height = larger_length(height, depths[i] - away);
        extremes = (path_extremes){smaller_length(extremes.shortest_branch, node.length),
                                   smaller_length(extremes.shallowest_tip, depths[i] + away),
                                   larger_length(extremes.most_branches, branches[i])};
        total += node.length;
        disparity += node.length * (node.tips * (n - node.tips));
    }
    tree->height = height;
    tree->total_length = total;
    tree->expected_disparity = disparity / (n * n);
    return extremes;
}

/* Returns whether any length changed. */
static bool clear_negative_noise(yule_tree *tree) {
    bool changed = false;
    for (int32_t i = tree->count - 1; i >= 0; i--) {
        double *length = &tree->nodes[i].length;
        if (*length < -negative_noise * tree->height) {
            tree->negative_branch = i > 0 ? i : tree->negative_branch;
        } else if (*length <= 0) {
            changed |= *length < 0;
            *length = 0;
        }
    }
    return changed;
}

/* The last decimal place that any length uses: 0.01 if all are whole hundredths. */
static double printed_unit(const yule_tree *tree) {
    double scale = 1;
    int decimals = 0;
    for (int32_t i = 1; i < tree->count && decimals < MOST_DECIMALS;) {
        const double scaled = tree->nodes[i].length * scale;
        if (fabs(scaled - rint(scaled)) <= 1e-14 * fabs(scaled)) {
            i++;
        } else {
            scale *= 10;
            decimals++;
        }
    }
    return 1 / scale;
}

/* Each length is off by up to half a unit, so two paths of k branches differ by at most k units,
 * and 2 sqrt(k) units are five standard deviations. */
static void measure_rounding(yule_tree *tree, path_extremes extremes) {
    const double units = fmin(extremes.most_branches, 2 * sqrt(extremes.most_branches));
    tree->rounding = fmin(fmax(units * printed_unit(tree), least_rounding * tree->height),
                          most_rounding * tree->height);
    tree->is_ultrametric = tree->height - extremes.shallowest_tip <= tree->rounding;
}

/* A living tip has age 0, and a node the age that its longest path to a tip gives it. Unlike
 * height - depth, this keeps the rounding of distant branches out of a young clade's age.
 * Backwards, each parent first hears from its last child. */
static void measure_ages(yule_tree *tree) {
    double *ages = tree->ages;
    for (int32_t i = tree->count - 1; i > 0; i--) {
        const yule_node *node = &tree->nodes[i];
        const double gap = tree->height - tree->depths[i];
        const double own[2] = {ages[i], gap > tree->rounding ? gap : 0};
        const double so_far[2] = {ages[node->parent], -INFINITY};
        ages[i] = own[node->first_child == YULE_NO_NODE];
        ages[node->parent] =
            larger_length(ages[i] + node->length, so_far[node->next_sibling == YULE_NO_NODE]);
    }
}

bool yule_tree_measure(yule_env *env, yule_pool *pool, yule_tree *tree) {
    tree->negative_branch = YULE_NO_NODE;
    if (!tree->has_lengths) {
        return true;
    }
    tree->depths = yule_pool_take(env, pool, (size_t)tree->count, sizeof(double));
    tree->ages = yule_pool_take(env, pool, (size_t)tree->count, sizeof(double));
    if (!yule_work(env, tree->count)) {
        return false;
    }
    path_extremes extremes = measure_paths(tree);
    if (extremes.shortest_branch <= 0 && clear_negative_noise(tree)) {
        extremes = measure_paths(tree);
    }
    measure_rounding(tree, extremes);
    if (!yule_work(env, 10.0 * tree->count)) {
        return false;
    }
    measure_ages(tree);
    return true;
}

double yule_root_edge(const yule_tree *tree) {
    return isnan(tree->nodes[0].length) ? 0 : tree->nodes[0].length;
}

/* Some programs mark every tree as unrooted; level tips show that the root is real. */
bool yule_tree_has_ages(const yule_tree *tree) {
    return tree->has_lengths && (tree->is_ultrametric || !tree->marked_unrooted);
}

bool yule_tree_require_root(yule_env *env, const yule_tree *tree) {
    return !tree->has_lengths || yule_tree_has_ages(tree) ||
           yule_fail(env, "tree is marked as unrooted and is not ultrametric, so it has no clades "
                          "or ages; root and date it first");
}

bool yule_tree_require_lengths(yule_env *env, const yule_tree *tree) {
    return tree->has_lengths || yule_fail(env, "tree has no branch lengths; give a dated tree");
}

bool yule_tree_require_variances(yule_env *env, const yule_tree *tree) {
    return yule_tree_require_lengths(env, tree) &&
           (tree->negative_branch == YULE_NO_NODE ||
            yule_refuse_negative_branch(env, tree, tree->negative_branch));
}

bool yule_refuse_negative_branch(yule_env *env, const yule_tree *tree, int32_t node) {
    const yule_shown length = yule_show(tree->nodes[node].length);
    const yule_node_name name = yule_name_node(tree, node);
    return yule_fail(env,
                     "tree has the negative branch length %s above %s; summarise the trees with "
                     "common-ancestor heights, or correct the branch",
                     length.text, name.text);
}
