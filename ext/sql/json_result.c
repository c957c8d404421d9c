/* A JSON result that SQLite reads rightly in any locale.
 *
 * Some builds, such as Debian's 3.40, read JSON numbers with strtod(). Under a decimal comma their
 * ->> silently stops at the point, so there 0.25 is written as 25e-2. */
#include "sql/results.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { JSON_SUBTYPE = 'J' };

/* In doubt it does, since the other spelling is never wrong. */
static bool sqlite_misreads_points(yule_env *env, sqlite3 *db) {
    if (strtod("0.5", NULL) == 0.5) {
        return false;
    }
    sqlite3_stmt *probe = NULL;
    int code = sqlite3_prepare_v2(db, "SELECT json_extract('0.5', '$')", -1, &probe, NULL);
    code = code == SQLITE_OK ? sqlite3_step(probe) : code;
    const bool is_sound = code == SQLITE_ROW && sqlite3_column_double(probe, 0) == 0.5;
    (void)sqlite3_finalize(probe);
    return code == SQLITE_NOMEM ? yule_fail_memory(env) : !is_sound;
}

/* Both copy what starts at `from`, and return its end. */
static const char *copy_json_string(yule_text *copy, const char *from) {
    const char *end = from + 1;
    while (*end != '"') {
        end += *end == '\\' ? 2 : 1;
    }
    yule_text_bytes(copy, from, (size_t)(++end - from));
    return end;
}

static const char *copy_without_point(yule_text *copy, const char *from) {
    const char *point = from + strspn(from, "0123456789");
    if (*point != '.') {
        const size_t size = strspn(from, "0123456789e+-");
        yule_text_bytes(copy, from, size);
        return from + size;
    }
    const size_t decimals = strspn(point + 1, "0123456789");
    const char *end = point + 1 + decimals;
    const long exponent = *end == 'e' ? strtol(end + 1, NULL, 10) : 0;
    char number[64];
    (void)snprintf(number, sizeof number, "%.*s%.*se%ld", (int)(point - from), from, (int)decimals,
                   point + 1, exponent - (long)decimals);
    const size_t zeros = strspn(number, "0");
    yule_text_add(copy, number + zeros - (number[zeros] == 'e'));
    return end + strspn(end, "0123456789e+-");
}

static yule_text json_without_points(const yule_text *json) {
    yule_text copy = {.env = json->env};
    for (const char *at = json->bytes; *at != '\0' && yule_work(json->env, 200);) {
        if (*at == '"') {
            at = copy_json_string(&copy, at);
        } else if (*at >= '0' && *at <= '9') {
            at = copy_without_point(&copy, at);
        } else {
            yule_text_bytes(&copy, at++, 1);
        }
    }
    return copy;
}

bool yule_result_json(sqlite3_context *context, const yule_text *json) {
    const bool respell = sqlite_misreads_points(json->env, sqlite3_context_db_handle(context));
    const yule_text spelt =
        respell && json->env->status == YULE_OK ? json_without_points(json) : *json;
    if (!yule_result_text(context, &spelt)) {
        return false;
    }
    sqlite3_result_subtype(context, JSON_SUBTYPE);
    return true;
}
