/* Birth–death trees with Brownian traits, grown forward in time, one event after another.
 *
 * This is the model by its definition. It uses none of the mathematics, and none of the code, of
 * the extension that it checks: even its random numbers are its own. */
#ifndef CALIBRATION_GROW_H
#define CALIBRATION_GROW_H

#include <stdbool.h>
#include <stdint.h>

enum { MAX_TRAITS = 3 };

typedef struct process {
    const char *name;
    double lambda, mu, sampling;
    int start; /* 1 from a stem age, 2 from a crown age */
    int traits;
    bool in_slice; /* run by `make test` too */
} process;

typedef struct clade {
    int species;      /* alive and sampled */
    double disparity; /* over n, at σ² = 1, and averaged over the traits */
} clade;

/* Between 0 and 1, and never either. */
double draw_uniform(uint64_t *seed);

/* Grow clades to age t until one has from `least` to `most` species, with some on either side of
 * its crown if it starts from one. */
clade grow_clade(uint64_t *seed, const process *model, double t, int least, int most);

#endif
