/* Every ordered pair of a tree's tips, with the depth of their last common ancestor. */
#ifndef YULE_TREE_PAIRS_H
#define YULE_TREE_PAIRS_H

#include "tree/tree.h"

typedef struct yule_tip_pairs {
    const yule_tree *tree;
    int32_t first, second;
    double *shared; /* for each node, the depth at which its path leaves that of `first` */
} yule_tip_pairs;

/* Stand before the first pair of a tree with lengths. */
bool yule_tip_pairs_open(yule_env *env, yule_tip_pairs *pairs, const yule_tree *tree);

/* False after the last pair. */
bool yule_tip_pairs_next(yule_tip_pairs *pairs);

#endif
