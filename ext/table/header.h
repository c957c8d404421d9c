/* Finding the separator and the header from the first records of a file. */
#ifndef YULE_TABLE_HEADER_H
#define YULE_TABLE_HEADER_H

#include "table/record.h"

typedef struct yule_header {
    int separator;
    int64_t line;      /* with header=no, that of the first row */
    size_t width;      /* the cells of a row, but for empty ones after the last name */
    size_t padded;     /* with those */
    size_t row_padded; /* or more, if every row ends in further empty cells */
    bool is_spaced;    /* a space follows each separator */
    bool row_names; /* the header has no cell for the first column, as R's write.table() has it */
} yule_header;

bool yule_header_find(const yule_csv_options *options, yule_records *records, yule_header *header);

#endif
