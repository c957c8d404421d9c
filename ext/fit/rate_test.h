/* One Brownian rate for all clades, against a rate for each group. */
#ifndef YULE_FIT_RATE_TEST_H
#define YULE_FIT_RATE_TEST_H

#include "fit/sigma2.h"

typedef struct yule_group_rate {
    const yule_label *label;
    yule_terms terms;
    yule_sigma2_estimate estimate;
} yule_group_rate;

/* What the groups are too few for is NaN. */
typedef struct yule_rate_test {
    yule_group_rate *groups; /* in the order of their labels, and in scratch memory */
    size_t group_count;
    double statistic;  /* twice the gain in log-likelihood */
    double correction; /* its mean under one rate, over its degrees of freedom */
    double log_p;      /* of the upper tail of χ² at statistic / correction */
    double aic_one, aic_each;
    /* Of two groups, the first rate over the second. The interval holds every ratio that the
     * corrected test does not reject. */
    double ratio, lower, upper;
    yule_caveats caveats;
} yule_rate_test;

bool yule_rate_test_of(yule_env *env, const yule_sample *sample, double level,
                       yule_rate_test *test);

#endif
