/* A file as a stream of UTF-8 bytes, whatever its encoding. */
#ifndef YULE_TABLE_STREAM_H
#define YULE_TABLE_STREAM_H

#include "base/encoding.h"
#include "base/env.h"

#include <stdio.h>

enum { YULE_END_OF_FILE = -1, YULE_ANY_ENCODING = -1 };

/* Differs once the file has been saved again, unless within the second and at the same size. */
typedef struct yule_file_stamp {
    int64_t size, modified;
} yule_file_stamp;

typedef struct yule_stream {
    yule_env *env;
    FILE *file;
    yule_file_stamp stamp;
    yule_encoding encoding;
    bool is_lenient; /* a byte that is not UTF-8 is Windows-1252 */
    size_t mark_size;
    char *raw, *text;
    size_t raw_size, text_size, at;
    int64_t offset; /* of raw[0] in the file */
} yule_stream;

/* `encoding` is a yule_encoding or YULE_ANY_ENCODING; a byte-order mark overrides it. The file must
 * be a regular one, since it is read more than once. It closes with the env's scratch memory. */
bool yule_stream_open(yule_env *env, const char *path, int encoding, yule_stream *stream);

/* Call this before the first read too. */
bool yule_stream_rewind(yule_stream *stream);

/* False at the end of the file and on failure. */
bool yule_stream_refill(yule_stream *stream);

static inline int yule_stream_byte(yule_stream *stream) {
    if (stream->at == stream->text_size && !yule_stream_refill(stream)) {
        return YULE_END_OF_FILE;
    }
    return (unsigned char)stream->text[stream->at++];
}

static inline bool yule_same_stamp(yule_file_stamp one, yule_file_stamp other) {
    return one.size == other.size && one.modified == other.modified;
}

#endif
