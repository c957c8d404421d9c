#include "sql/registry.h"

const yule_binding yule_pd_bindings[] = {{0}};
