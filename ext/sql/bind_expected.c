#include "sql/registry.h"

const yule_binding yule_expected_bindings[] = {{0}};
