/* What stands between SQLite's callbacks and a binding. Each takes over the handle. */
#ifndef YULE_SQL_ADAPTERS_H
#define YULE_SQL_ADAPTERS_H

#include "sql/connection.h"

int yule_register_function(sqlite3 *db, yule_handle *handle);
int yule_register_table(sqlite3 *db, yule_handle *handle);

#endif
