#include "sql/registry.h"

#include "sql/adapters.h"

SQLITE_EXTENSION_INIT1

/* The first release with SQLITE_INNOCUOUS. */
enum { OLDEST_SQLITE = 3031000 };

const yule_binding *yule_binding_at(size_t index) {
    static const yule_binding *const topics[] = {
        yule_pd_bindings,     yule_expected_bindings, yule_observed_bindings,
        yule_lambda_bindings, yule_sigma2_bindings,   yule_trait_bindings,
        yule_tree_bindings,   yule_join_bindings,     yule_simulate_bindings,
        yule_csv_bindings,    yule_about_bindings,
    };
    for (size_t topic = 0; topic < YULE_COUNT(topics); topic++) {
        for (const yule_binding *binding = topics[topic]; binding->name != NULL; binding++) {
            if (index-- == 0) {
                return binding;
            }
        }
    }
    return NULL;
}

static int register_binding(sqlite3 *db, yule_host *host, const yule_binding *binding) {
    if (binding->module != NULL) {
        yule_connection_retain(host);
        return sqlite3_create_module_v2(db, binding->name, binding->module, host,
                                        yule_connection_release);
    }
    yule_handle *handle = yule_handle_open(host, binding);
    if (handle == NULL) {
        return SQLITE_NOMEM;
    }
    return binding->table.open != NULL ? yule_register_table(db, handle)
                                       : yule_register_function(db, handle);
}

#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
    int sqlite3_yule_init(sqlite3 *db, char **message, const sqlite3_api_routines *api);

int sqlite3_yule_init(sqlite3 *db, char **message, const sqlite3_api_routines *api) {
#ifdef SQLITE_CORE
    (void)api;
#else
    /* The one global, which SQLite requires. Every load stores the same pointer. */
    if (__atomic_load_n(&sqlite3_api, __ATOMIC_ACQUIRE) != api) {
        __atomic_store_n(&sqlite3_api, api, __ATOMIC_RELEASE);
    }
#endif
    if (sqlite3_libversion_number() < OLDEST_SQLITE) {
        *message = sqlite3_mprintf("yule needs SQLite 3.31 or later, got %s", sqlite3_libversion());
        return SQLITE_ERROR;
    }
    yule_host *host = yule_connection_open(db);
    if (host == NULL) {
        return SQLITE_NOMEM;
    }
    int code = SQLITE_OK;
    for (size_t i = 0; code == SQLITE_OK && yule_binding_at(i) != NULL; i++) {
        code = register_binding(db, host, yule_binding_at(i));
    }
    yule_connection_release(host);
    /* No function can be replaced while a statement runs, as load_extension() itself does. */
    if (code == SQLITE_BUSY) {
        *message = sqlite3_mprintf("yule is loaded on this connection already");
    }
    return code;
}
