/* Reading one tree in Newick's parentheses, with no recursion. */
#ifndef YULE_TREE_NEWICK_H
#define YULE_TREE_NEWICK_H

#include "tree/nexus.h"
#include "tree/tree.h"

/* Read the tree at which the scanner stands into `pool`, and step over its semicolon.
 * `nexus` translates the labels of tips. */
yule_tree *yule_newick_parse(yule_scanner *scanner, const yule_nexus *nexus, yule_pool *pool);

#endif
