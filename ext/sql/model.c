#include "sql/model.h"

#include "sql/arguments.h"

#include <stdio.h>

yule_process yule_call_process(const yule_call *call) {
    return (yule_process){.t = yule_real(call, YULE_T),
                          .lambda = yule_real(call, YULE_LAMBDA),
                          .mu = yule_real(call, YULE_MU),
                          .sampling = yule_real(call, YULE_SAMPLING),
                          .start = yule_whole(call, YULE_START)};
}

bool yule_call_clade(const yule_call *call, yule_parameter_id id, yule_clade *clade) {
    if (!yule_is_text(call, id)) {
        *clade = (yule_clade){.kind = YULE_CLADE_COUNT, .tips = yule_whole(call, id)};
        return true;
    }
    size_t size = 0;
    const char *text = yule_value_bytes(call->env, call->values[id], &size);
    return text != NULL && yule_clade_read(call->env, text, size, clade);
}

static bool check_model_start(const yule_call *call, const yule_model *model) {
    const yule_process *process = &model->process;
    if (process->start > model->clade.tips) {
        char expected[64];
        (void)snprintf(expected, sizeof expected, "at most the clade's %d species",
                       (int)model->clade.tips);
        return yule_reject(call, YULE_START, expected);
    }
    if (process->start <= 2) {
        return true;
    }
    if (model->clade.kind != YULE_CLADE_REWARDS) {
        return yule_reject(call, YULE_START,
                           "'stem' or 'crown' unless clade is an array of rewards");
    }
    return (process->mu == 0 && process->sampling == 1) ||
           yule_reject(call, YULE_START, "'stem' or 'crown' with mu or sampling");
}

bool yule_call_model(const yule_call *call, yule_model *model) {
    model->process = yule_call_process(call);
    model->traits = yule_whole(call, YULE_TRAITS);
    model->unbiased = yule_whole(call, YULE_DENOMINATOR) == YULE_UNBIASED;
    return yule_call_clade(call, YULE_CLADE, &model->clade) && check_model_start(call, model);
}
