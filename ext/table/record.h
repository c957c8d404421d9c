/* A delimited file as a series of records. A record is one line, or several if a quoted cell holds
 * line ends. */
#ifndef YULE_TABLE_RECORD_H
#define YULE_TABLE_RECORD_H

#include "table/cell.h"
#include "table/options.h"

/* The most columns that SQLite gives a table by default, and the most cells in one record: a
 * spreadsheet can pad each row to 16,384. */
enum { YULE_MAX_COLUMNS = 2000, YULE_MAX_CELLS = 16384, YULE_MAX_RECORD_BYTES = 4 << 20 };

typedef struct yule_records {
    yule_stream stream;
    int separator, quote, comment;
    int ahead;         /* the next byte */
    int64_t next_line; /* the line that holds it, from 1 */

    /* The current record. Its cells are trimmed, and their inner wide spaces made plain. */
    int64_t line;
    yule_cell *cells;
    size_t count;
    size_t filled;  /* cells that are not empty */
    size_t extent;  /* cells up to the last of those */
    size_t spaced;  /* separators that a space follows */
    bool after_gap; /* a blank line or a row of empty cells came just before */

    char *bytes;
    size_t size, consumed, byte_capacity, cell_capacity;
} yule_records;

/* The file stays open until the env's scratch memory is freed. Seek before the first read. */
bool yule_records_open(yule_env *env, const yule_csv_options *options, yule_records *records);

/* Go to the start of a line, counted from 1, and split what follows at this separator. */
bool yule_records_seek(yule_records *records, int64_t line, int separator);

/* Read the next record that has a filled cell. False at the end of the file and on failure. */
bool yule_records_next(yule_records *records);

/* Empty past the end of the record. */
yule_cell yule_record_cell(const yule_records *records, size_t index);

/* How many cells of the record are numbers. */
size_t yule_record_numbers(const yule_records *records);

/* Whether the record begins with a # that is not part of a value, as it is in #12 and #N/A. */
bool yule_record_looks_commented(const yule_records *records);

#endif
