/* From a call's arguments to what the laws take. */
#ifndef YULE_SQL_MODEL_H
#define YULE_SQL_MODEL_H

#include "law/clade.h"
#include "sql/binding.h"

/* t, lambda, start, mu and sampling, with the defaults of those that the function lacks. */
yule_process yule_call_process(const yule_call *call);

/* An argument that is a count, a tree or an array of rewards. It lasts as long as the env. */
bool yule_call_clade(const yule_call *call, yule_parameter_id id, yule_clade *clade);

/* The clade and its options, checked against each other. It lasts as long as the env.
 * One species with the denominator n − 1 passes, since a fit skips it and a law refuses it. */
bool yule_call_model(const yule_call *call, yule_model *model);

#endif
