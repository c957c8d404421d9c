#include "sql/registry.h"

const yule_binding yule_join_bindings[] = {{0}};
