#include "fit/bartlett.h"

#include "fit/sigma2.h"

#include <math.h>

/* The midpoint rule in log D converges geometrically. The tails past e^−14 are left out. */
enum { BARTLETT_NODES = 64, BARTLETT_LOG_TAIL = -14 };

/* With D = 1 the likelihood at x is log g(−x). */
static bool bartlett_of_law(yule_env *env, const yule_law *law, yule_bartlett *own) {
    yule_term term = {.law = law, .disparity = 1};
    const yule_terms alone = {&term, 1};
    yule_spot peak;
    double low = 0;
    double high = 0;
    if (!yule_sigma2_peak(env, &alone, &peak) ||
        !yule_law_quantile(env, law, BARTLETT_LOG_TAIL, false, &low) ||
        !yule_law_quantile(env, law, BARTLETT_LOG_TAIL, true, &high)) {
        return false;
    }
    double mass = 0;
    double shortfall = 0;
    double information = 0;
    for (int i = 0; i < BARTLETT_NODES; i++) {
        yule_spot spot = {.x = (i + 0.5) / BARTLETT_NODES * log(high / low) - log(high)};
        if (!yule_sigma2_likelihood(env, &alone, &spot)) {
            return false;
        }
        const double weight = exp(spot.value - peak.value);
        mass += weight;
        shortfall += weight * (peak.value - spot.value);
        information += weight * spot.slope * spot.slope;
    }
    own->information = information / mass;
    own->excess = own->information * own->information * (2 * shortfall / mass - 1);
    return true;
}

bool yule_bartlett_of(yule_env *env, const yule_terms *terms, yule_bartlett *sums) {
    yule_bartlett own = {0};
    *sums = own;
    for (size_t i = 0; i < terms->count; i++) {
        const yule_law *law = terms->items[i].law;
        if ((i == 0 || law != terms->items[i - 1].law) && !bartlett_of_law(env, law, &own)) {
            return false;
        }
        sums->information += own.information;
        sums->excess += own.excess;
    }
    return true;
}

double yule_bartlett_mean(yule_bartlett sums) {
    return 1 + sums.excess / (sums.information * sums.information);
}
