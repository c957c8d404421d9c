#include "sql/registry.h"

const yule_binding yule_trait_bindings[] = {{0}};
