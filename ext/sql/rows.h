/* Checks on the rows of an aggregate. */
#ifndef YULE_SQL_ROWS_H
#define YULE_SQL_ROWS_H

#include "sql/binding.h"

/* A parameter that must be the same on every row. All zero before the first. */
typedef struct yule_constant {
    bool seen;
    double value;
} yule_constant;

bool yule_constant_keep(const yule_call *call, yule_parameter_id id, yule_constant *constant);

/* Its value, or with no rows the parameter's default. */
double yule_constant_value(yule_constant constant, yule_parameter_id id);

/* For a parameter in the binding's may_be_zero: the usual error, on a row that has no use for 0. */
bool yule_require_nonzero(const yule_call *call, yule_parameter_id id);

/* The argument `value`, after the option `transform`. */
bool yule_call_trait(const yule_call *call, double *value);

#endif
