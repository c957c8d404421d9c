#include "law/expected.h"
#include "sql/law_calls.h"
#include "sql/model.h"
#include "sql/registry.h"
#include "sql/results.h"

static bool disparity_mean(const yule_call *call) {
    yule_model model;
    double mean = 0;
    return yule_call_model(call, &model) && yule_expected_mean(call->env, &model, &mean) &&
           yule_result_real(call->env, call->context, mean);
}

#define DISPARITY_OPTIONS YULE_START, YULE_MU, YULE_SAMPLING, YULE_DENOMINATOR

const yule_binding yule_expected_bindings[] = {
    {.name = "yule_disparity_mean",
     .arguments = {YULE_CLADE, YULE_T, YULE_LAMBDA},
     .options = {DISPARITY_OPTIONS},
     .summary = "The mean disparity of a clade at sigma2 = 1, expected or observed alike.",
     .example = "SELECT yule_disparity_mean(59, 27.4, 0.069);",
     .scalar = disparity_mean},
    {0},
};
