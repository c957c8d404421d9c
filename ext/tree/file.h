/* The trees of a Newick or NEXUS file, one after another. */
#ifndef YULE_TREE_FILE_H
#define YULE_TREE_FILE_H

#include "tree/nexus.h"
#include "tree/tree.h"

typedef struct yule_tree_file {
    yule_scanner scanner;
    yule_nexus nexus;
    bool is_nexus;
    int64_t count;    /* of the trees found so far */
    const char *name; /* of the last of them; NULL if it has none */
} yule_tree_file;

/* The text must outlive the file. */
bool yule_tree_file_open(yule_env *env, yule_tree_file *file, const char *text, size_t size);

/* The next tree, built in `pool`. NULL after the last one, and on failure; a file with no tree at
 * all is a failure. */
yule_tree *yule_tree_file_next(yule_tree_file *file, yule_pool *pool);

#endif
