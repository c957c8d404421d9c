#include "sql/registry.h"

const yule_binding yule_observed_bindings[] = {{0}};
