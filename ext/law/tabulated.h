/* A smooth law on x > 0 with one peak in log x, from a table of its density and extended tails. */
#ifndef YULE_LAW_TABULATED_H
#define YULE_LAW_TABULATED_H

#include "law/law.h"

/* density[j] is that of log(X − shift) at first + j·step, to within `noise`. */
typedef struct yule_density_table {
    const double *density;
    size_t count;
    double first, step, shift, noise;
    double left_power; /* P(X ≤ x) goes like this power of x at 0 */
    double right_rate; /* and P(X > x) like e^{−rate·x} at ∞ */
} yule_density_table;

/* The law, in the pool, at scale 1. Its center is its mean. Sets `found` to false, with no error,
 * if the table does not fall smoothly into its noise on both sides. */
bool yule_tabulated_law(yule_env *env, yule_pool *pool, const yule_density_table *table,
                        yule_law *law, bool *found);

#endif
