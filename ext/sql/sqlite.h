/* SQLite's interface for extensions, with what older headers lack. */
#ifndef YULE_SQL_SQLITE_H
#define YULE_SQL_SQLITE_H

/* Keeps the table of routines apart from that of any other extension in the process. */
#define sqlite3_api yule_sqlite3_api

#include <sqlite3ext.h>

SQLITE_EXTENSION_INIT3

#ifndef SQLITE_RESULT_SUBTYPE
#define SQLITE_RESULT_SUBTYPE 0x001000000
#endif

#endif
