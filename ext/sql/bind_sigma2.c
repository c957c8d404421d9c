#include "sql/registry.h"

const yule_binding yule_sigma2_bindings[] = {{0}};
