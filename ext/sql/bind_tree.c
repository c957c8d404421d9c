#include "sql/registry.h"

const yule_binding yule_tree_bindings[] = {{0}};
