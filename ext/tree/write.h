/* Writing Newick that reads back as the same names and numbers, and naming nodes in messages. */
#ifndef YULE_TREE_WRITE_H
#define YULE_TREE_WRITE_H

#include "tree/tree.h"

/* Append a label, in quotes if it needs them. NULL appends nothing. */
void yule_newick_label(yule_text *text, const char *label);

/* Append the tree and its semicolon, leaving out lengths that are NaN. The root is node 0; the
 * other nodes may be in any order, and their counts of tips are not used. */
void yule_newick_write(yule_text *text, const yule_tree *tree);

typedef struct yule_node_name {
    char text[200];
} yule_node_name;

/* Such as "tip 'A'" or "the clade from 'A' to 'C'". */
yule_node_name yule_name_node(const yule_tree *tree, int32_t node);

#endif
