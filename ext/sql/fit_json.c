#include "sql/fit_json.h"

#include "base/json.h"

#include <math.h>

static void begin_remark(yule_text *note, const char *words) {
    yule_text_add(note, note->size > 0 ? "; " : "");
    yule_text_add(note, words);
}

static void remark_on_clades(yule_text *note, const char *before, int64_t count,
                             const char *after) {
    if (count > 0) {
        begin_remark(note, before);
        yule_text_number(note, (double)count);
        yule_text_add(note, count == 1 ? " clade" : " clades");
        yule_text_add(note, after);
    }
}

void yule_json_remarks(yule_text *json, const yule_sample *sample, const yule_caveats *caveats,
                       const char *lack) {
    yule_text note = {.env = json->env};
    if (lack != NULL) {
        begin_remark(&note, lack);
    }
    remark_on_clades(&note, "skipped ", sample->singletons, " of one species");
    remark_on_clades(&note, "skipped ", sample->invariant, " with zero disparity");
    remark_on_clades(&note, "the density is extrapolated for ", caveats->extrapolated,
                     " far out in a tail");
    remark_on_clades(&note, "the law is approximate for ", caveats->approximated,
                     " with many traits");
    if (caveats->has_rival) {
        begin_remark(&note, "the likelihood has a second peak inside the interval");
    }
    if (caveats->sampling_error > 0) {
        const double scale = pow(10, 1 - floor(log10(caveats->sampling_error)));
        begin_remark(&note, "polytomies were sampled, with an error in probability of up to ");
        yule_text_number(&note, ceil(caveats->sampling_error * scale) / scale);
    }
    yule_json_integer(json, "clades", (int64_t)sample->count);
    yule_json_integer(json, "skipped", sample->singletons + sample->invariant);
    yule_json_string(json, "note", note.bytes);
}

bool yule_json_fit(yule_text *json, const yule_sample *sample, double level, const char *lack) {
    yule_sigma2_estimate estimate;
    if (!yule_sigma2_of_sample(json->env, sample, level, &estimate)) {
        return false;
    }
    yule_json_real(json, "sigma2", estimate.sigma2);
    yule_json_real(json, "lower", estimate.lower);
    yule_json_real(json, "upper", estimate.upper);
    yule_json_real(json, "level", level);
    yule_json_real(json, "se", estimate.se);
    yule_json_real(json, "loglik", estimate.loglik);
    yule_json_remarks(json, sample, &estimate.caveats, sample->count == 0 ? lack : NULL);
    return true;
}
