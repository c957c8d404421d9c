/* What a tree's branch lengths give: depths, ages, total length and expected disparity. */
#ifndef YULE_TREE_MEASURE_H
#define YULE_TREE_MEASURE_H

#include "tree/tree.h"

/* Fill in the tree's measures, and set lengths that are negative only by rounding to 0. */
bool yule_tree_measure(yule_env *env, yule_pool *pool, yule_tree *tree);

/* The length above the root, or 0 if none is given. */
double yule_root_edge(const yule_tree *tree);

/* Whether depths below the root can be read as times. */
bool yule_tree_has_ages(const yule_tree *tree);

/* Fail if the tree has lengths that cannot be read as times. */
bool yule_tree_require_root(yule_env *env, const yule_tree *tree);

/* Fail, with the cause, unless the tree has lengths. The second also refuses a negative one. */
bool yule_tree_require_lengths(yule_env *env, const yule_tree *tree);
bool yule_tree_require_variances(yule_env *env, const yule_tree *tree);

/* Fail by naming this node and its negative length. */
bool yule_refuse_negative_branch(yule_env *env, const yule_tree *tree, int32_t node);

#endif
