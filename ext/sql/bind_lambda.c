#include "sql/registry.h"

const yule_binding yule_lambda_bindings[] = {{0}};
