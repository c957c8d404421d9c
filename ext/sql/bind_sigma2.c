#include "fit/paper.h"
#include "sql/arguments.h"
#include "sql/model.h"
#include "sql/registry.h"
#include "sql/results.h"
#include "sql/rows.h"

#include <math.h>
#include <string.h>

/* A clade of one species has a crown age of 0, and one with none measured has no disparity. */
#define CLADE_MAY_BE_ZERO (YULE_BIT(YULE_CLADE) | YULE_BIT(YULE_T))

typedef struct clade_rows {
    yule_sample sample;
    yule_constant level;
} clade_rows;

/* An integer that a double would round stays whole, as text. */
static bool read_group_label(const yule_call *call, yule_label *label) {
    sqlite3_value *value = call->values[YULE_GROUP];
    const int type = sqlite3_value_type(value);
    if (type == SQLITE_FLOAT ||
        (type == SQLITE_INTEGER && fabs(sqlite3_value_double(value)) < 0x1p53)) {
        label->number = sqlite3_value_double(value);
        return true;
    }
    size_t size = 0;
    const char *bytes = yule_value_bytes(call->env, value, &size);
    if (bytes != NULL && memchr(bytes, '\0', size) != NULL) {
        return yule_reject(call, YULE_GROUP, "a number or text with no NUL byte");
    }
    char *copy = bytes != NULL ? yule_take(call->env, size + 1, 1) : NULL;
    label->text = copy != NULL ? memcpy(copy, bytes, size) : NULL;
    return copy != NULL;
}

/* A clade is skipped before its model is checked, which one species with a crown age would fail. */
static bool clade_step(const yule_call *call, void *state) {
    clade_rows *rows = state;
    yule_observation row = {.disparity = yule_real(call, YULE_DISPARITY)};
    const yule_clade *clade = &row.model.clade;
    if (!yule_constant_keep(call, YULE_LEVEL, &rows->level) ||
        !yule_require_nonzero(call, YULE_CLADE) ||
        !yule_call_clade(call, YULE_CLADE, &row.model.clade)) {
        return false;
    }
    return yule_sample_skips(&rows->sample, clade->tips, row.disparity) ||
           (yule_require_nonzero(call, YULE_T) && yule_call_model(call, &row.model) &&
            (!yule_has(call, YULE_GROUP) || read_group_label(call, &row.group)) &&
            yule_sample_add(call->env, &rows->sample, &row));
}

static bool sigma2_mle_finish(yule_env *env, sqlite3_context *context, void *state) {
    double sigma2 = 0;
    return yule_paper_estimate(env, &((const clade_rows *)state)->sample, &sigma2) &&
           (isnan(sigma2) || yule_result_real(env, context, sigma2));
}

const yule_binding yule_sigma2_bindings[] = {
    {.name = "yule_sigma2_mle",
     .arguments = {YULE_DISPARITY, YULE_CLADE, YULE_T, YULE_LAMBDA},
     .options = {YULE_START, YULE_MU, YULE_SAMPLING, YULE_TRAITS, YULE_DENOMINATOR},
     .summary = "Crawford & Suchard's estimate of the Brownian rate, which takes each disparity "
                "for its own expectation. NULL where no finite maximum exists.",
     .example = "SELECT yule_sigma2_mle(0.751, 19, 24.5, 0.069);",
     .aggregate = {.step = clade_step, .finish = sigma2_mle_finish},
     .state_size = sizeof(clade_rows),
     .may_be_zero = CLADE_MAY_BE_ZERO},
    {0},
};
