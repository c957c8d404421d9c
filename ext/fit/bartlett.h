/* The mean of the likelihood-ratio statistic W = 2(ℓ(σ̂²) − ℓ(σ²)) at the true rate, which χ² takes
 * to be 1, and which is up to 1.27 for a pair.
 *
 * For one clade, with g the density of log D, it is exactly 2(max log g − E log g) = 1 + ε. For
 * several, each with Fisher information I = E (log g)′², it is taken as 1 + Σ I²ε / (Σ I)². That
 * is exact for one clade, falls as 1/k for k like clades, and is Bartlett's factor for gamma laws.
 * It does not depend on the data. */
#ifndef YULE_FIT_BARTLETT_H
#define YULE_FIT_BARTLETT_H

#include "fit/sample.h"

/* Σ I and Σ I²ε, which add up over sets of clades. */
typedef struct yule_bartlett {
    double information, excess;
} yule_bartlett;

bool yule_bartlett_of(yule_env *env, const yule_terms *terms, yule_bartlett *sums);

/* The mean of W, for at least one clade. */
double yule_bartlett_mean(yule_bartlett sums);

#endif
