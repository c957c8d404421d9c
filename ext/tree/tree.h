/* A rooted tree, as read from Newick or NEXUS. */
#ifndef YULE_TREE_TREE_H
#define YULE_TREE_TREE_H

#include "base/env.h"

enum { YULE_NO_NODE = -1 };

typedef struct yule_node {
    const char *label; /* NULL if it has none */
    double length;     /* of the branch above; NaN if it has none */
    int32_t parent, first_child, next_sibling;
    int32_t tips; /* at or below this node */
} yule_node;

/* Nodes are in preorder: the root is node 0, and a parent comes before its children.
 * A node may have one child, or many. */
typedef struct yule_tree {
    yule_node *nodes;
    int32_t count;
    bool has_lengths;
} yule_tree;

/* The one tree in this text, through the cache. */
const yule_tree *yule_tree_read(yule_env *env, const char *text, size_t size);

#endif
