#include "sql/registry.h"

const yule_binding yule_csv_bindings[] = {{0}};
