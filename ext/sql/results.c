#include "sql/results.h"

#include <math.h>

enum { JSON_SUBTYPE = 'J' };

bool yule_result_real(yule_env *env, sqlite3_context *context, double value) {
    if (isnan(value)) {
        return yule_fail_accuracy(env, "the result cannot be computed in doubles");
    }
    sqlite3_result_double(context, value);
    return true;
}

bool yule_result_text(sqlite3_context *context, const yule_text *text) {
    if (text->env->status != YULE_OK) {
        return false;
    }
    sqlite3_result_text64(context, text->bytes != NULL ? text->bytes : "", text->size,
                          SQLITE_TRANSIENT, SQLITE_UTF8);
    return true;
}

bool yule_result_json(sqlite3_context *context, const yule_text *json) {
    if (!yule_result_text(context, json)) {
        return false;
    }
    sqlite3_result_subtype(context, JSON_SUBTYPE);
    return true;
}

int yule_report_into(const yule_env *env, const char *name, char **message) {
    if (env->status == YULE_NO_MEMORY || env->status == YULE_CANCELLED) {
        return env->status == YULE_CANCELLED ? SQLITE_INTERRUPT : SQLITE_NOMEM;
    }
    sqlite3_free(*message);
    *message = sqlite3_mprintf("%s: %s", name, env->message);
    return *message != NULL ? SQLITE_ERROR : SQLITE_NOMEM;
}

void yule_report(const yule_env *env, const char *name, sqlite3_context *context) {
    char *message = NULL;
    const int code = yule_report_into(env, name, &message);
    if (code == SQLITE_NOMEM) {
        sqlite3_result_error_nomem(context);
    } else {
        sqlite3_result_error(context, message != NULL ? message : "interrupted", -1);
        sqlite3_result_error_code(context, code);
    }
    sqlite3_free(message);
}
