#include "sql/registry.h"

const yule_binding yule_about_bindings[] = {{0}};
