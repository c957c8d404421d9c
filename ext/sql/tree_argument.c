#include "sql/tree_argument.h"

#include "sql/arguments.h"

const yule_tree *yule_tree_argument(const yule_call *call) {
    size_t size = 0;
    const char *text = yule_value_bytes(call->env, call->values[YULE_TREE], &size);
    return text != NULL ? yule_tree_read(call->env, text, size) : NULL;
}
