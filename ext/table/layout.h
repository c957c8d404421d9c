/* The layout of a delimited file: where its rows are, and the names and kinds of its columns. To
 * read it, open its records, call yule_rows_rewind() and yule_rows_next(), and pass each cell to
 * yule_column_read(). */
#ifndef YULE_TABLE_LAYOUT_H
#define YULE_TABLE_LAYOUT_H

#include "table/column.h"
#include "table/rows.h"

typedef struct yule_layout {
    yule_body body;
    yule_column *columns;
    size_t column_count;
    int64_t row_count;
} yule_layout;

/* Reads the file through, in memory that does not grow with its length. The layout lives in the
 * pool. */
bool yule_layout_find(yule_pool *pool, const yule_csv_options *options, yule_records *records,
                      yule_layout *layout);

#endif
