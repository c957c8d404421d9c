/* From a call's arguments to what the laws take. */
#ifndef YULE_SQL_MODEL_H
#define YULE_SQL_MODEL_H

#include "law/clade.h"
#include "sql/binding.h"

/* t, lambda, start, mu and sampling, with the defaults of those that the function lacks. */
yule_process yule_call_process(const yule_call *call);

/* The clade and its options, checked against each other. It lasts as long as the env. */
bool yule_call_model(const yule_call *call, yule_model *model);

#endif
