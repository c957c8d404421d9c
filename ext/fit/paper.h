/* Crawford & Suchard's estimator of σ², which takes each disparity for its own expectation. */
#ifndef YULE_FIT_PAPER_H
#define YULE_FIT_PAPER_H

#include "fit/sample.h"

/* The σ² that maximises Σ log f(D/σ²), with no Jacobian, for f the law of expected disparity.
 * NaN where there is no finite maximum: no σ² puts every D/σ² inside its law's support, or the sum
 * is largest as σ² grows without end. */
bool yule_paper_estimate(yule_env *env, const yule_sample *sample, double *sigma2);

#endif
