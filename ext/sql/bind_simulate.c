#include "sql/registry.h"

const yule_binding yule_simulate_bindings[] = {{0}};
