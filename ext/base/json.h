/* Writing JSON. Commas are placed for you. `key` is NULL for the outermost value and in arrays. */
#ifndef YULE_BASE_JSON_H
#define YULE_BASE_JSON_H

#include "base/text.h"

/* `bracket` is "{" or "["; close it with yule_text_add(). */
void yule_json_open(yule_text *json, const char *key, const char *bracket);

/* Numbers round-trip, and NaN is null. A whole `real` gets ".0", so SQL does not divide it as an
 * integer. */
void yule_json_real(yule_text *json, const char *key, double value);
void yule_json_integer(yule_text *json, const char *key, int64_t value);
void yule_json_bool(yule_text *json, const char *key, bool value);

/* NULL is null. */
void yule_json_string(yule_text *json, const char *key, const char *string);

#endif
