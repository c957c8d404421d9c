#include "fit/peak.h"

#include "numeric/root.h"
#include "numeric/special.h"

#include <float.h>
#include <math.h>

enum { PEAK_MAX_SCAN = 400, PEAK_HALVINGS = 50 };

#define PEAK_LOCATION_ERROR 1e-13
#define PEAK_RIVAL_DISTANCE 1e-4

typedef struct summit_search {
    const yule_likelihood *likelihood;
    yule_peaks *peaks;
    double floor; /* the value at the bounds of an interval */
} summit_search;

/* Past the ends stand walls. A flat stretch counts as rising, so that its right end is found. */
static bool probe_spot(yule_env *env, const yule_likelihood *likelihood, double x,
                       yule_spot *spot) {
    if (x <= likelihood->low || x >= likelihood->high) {
        *spot = x <= likelihood->low ? (yule_spot){likelihood->low, -INFINITY, INFINITY}
                                     : (yule_spot){likelihood->high, -INFINITY, -INFINITY};
        return true;
    }
    spot->x = x;
    if (!likelihood->evaluate(env, likelihood->state, spot)) {
        return false;
    }
    spot->slope = spot->slope == 0 ? DBL_MIN : spot->slope;
    return !(isnan(spot->value) || isnan(spot->slope)) ||
           yule_fail_accuracy(env, "the likelihood is out of the range of a double; are all rows "
                                   "in the same units?");
}

static bool peak_slope(yule_env *env, void *state, double x, double *value) {
    yule_spot spot = {0};
    const bool ok = probe_spot(env, ((const summit_search *)state)->likelihood, x, &spot);
    *value = spot.slope;
    return ok;
}

static bool peak_headroom(yule_env *env, void *state, double x, double *value) {
    const summit_search *search = state;
    yule_spot spot = {0};
    const bool ok = probe_spot(env, search->likelihood, x, &spot);
    *value = spot.value - search->floor;
    return ok;
}

static bool record_peak(yule_env *env, yule_peaks *peaks, yule_spot spot) {
    yule_spot *all = yule_grow(env, peaks->all, &peaks->capacity, peaks->count + 1, sizeof *all);
    if (all == NULL) {
        return false;
    }
    if (peaks->count == 0 || spot.value > peaks->best.value) {
        peaks->best = spot;
    }
    peaks->all = all;
    all[peaks->count++] = spot;
    return true;
}

/* Either the slope turns down, or the values move against it by more than rounding. */
static bool must_hold_peak(yule_spot a, yule_spot b) {
    if ((a.slope > 0) != (b.slope > 0)) {
        return a.slope > 0;
    }
    const double against = a.slope > 0 ? a.value - b.value : b.value - a.value;
    return against > 1e-7 * (1 + fabs(fmax(a.value, b.value)));
}

static bool search_cell(yule_env *env, summit_search *search, yule_spot a, yule_spot b) {
    for (int halvings = 0; must_hold_peak(a, b); halvings++) {
        yule_spot inner = {0};
        if (a.slope > 0 && b.slope < 0) {
            double x = 0;
            return yule_root(env, (yule_function){peak_slope, search}, (yule_point){a.x, a.slope},
                             (yule_point){b.x, b.slope}, PEAK_LOCATION_ERROR, &x) &&
                   probe_spot(env, search->likelihood, x, &inner) &&
                   record_peak(env, search->peaks, inner);
        }
        if (halvings == PEAK_HALVINGS) { /* a jump */
            return record_peak(env, search->peaks, a.value > b.value ? a : b);
        }
        if (!probe_spot(env, search->likelihood, (a.x + b.x) / 2, &inner)) {
            return false;
        }
        *(must_hold_peak(a, inner) ? &b : &a) = inner;
    }
    return true;
}

/* Go on from an end of the scan, in steps that double, for as long as the likelihood rises. */
static bool climb_outward(yule_env *env, summit_search *search, yule_spot near, double stride) {
    while ((near.slope > 0) == (stride > 0)) {
        yule_spot far = {0};
        if (!probe_spot(env, search->likelihood, near.x + stride, &far) ||
            !search_cell(env, search, stride > 0 ? near : far, stride > 0 ? far : near)) {
            return false;
        }
        near = far;
        stride *= 2;
    }
    return true;
}

bool yule_peaks_find(yule_env *env, const yule_likelihood *likelihood, yule_peaks *peaks) {
    summit_search search = {.likelihood = likelihood, .peaks = peaks};
    const double step = likelihood->step;
    const double inset = fmin(step, (likelihood->high - likelihood->low) / 4);
    const double from = fmax(likelihood->low, fmin(likelihood->from, likelihood->high - inset));
    const double to = fmin(likelihood->high, fmax(likelihood->to, likelihood->low + inset));
    const int count = (int)fmin(PEAK_MAX_SCAN, 1 + (to - from) / step);
    *peaks = (yule_peaks){0};
    yule_spot last = {0};
    for (int i = 0; i < count; i++) {
        yule_spot next = {0};
        if (!probe_spot(env, likelihood, from + (to - from) * (i + 0.5) / count, &next) ||
            !(i == 0 ? climb_outward(env, &search, next, -step)
                     : search_cell(env, &search, last, next))) {
            return false;
        }
        last = next;
    }
    return climb_outward(env, &search, last, step);
}

static bool descend_to_bound(yule_env *env, summit_search *search, yule_spot peak, double direction,
                             double *bound) {
    const yule_likelihood *likelihood = search->likelihood;
    const yule_function headroom = {peak_headroom, search};
    const double end = direction > 0 ? likelihood->high : likelihood->low;
    yule_point near = {peak.x, peak.value - search->floor};
    yule_point far = near;
    bool found = false;
    if (!yule_bracket(env, headroom, direction * likelihood->step, nextafter(end, peak.x), &near,
                      &far, &found)) {
        return false;
    }
    *bound = direction * INFINITY;
    return !found || yule_root(env, headroom, near, far, PEAK_LOCATION_ERROR, bound);
}

bool yule_peaks_interval(yule_env *env, const yule_likelihood *likelihood, const yule_peaks *peaks,
                         double drop, yule_interval *interval) {
    summit_search search = {.likelihood = likelihood, .floor = peaks->best.value - drop};
    yule_spot left = peaks->best;
    yule_spot right = peaks->best;
    for (size_t i = 0; i < peaks->count; i++) {
        const yule_spot peak = peaks->all[i];
        if (peak.value > search.floor) {
            left = peak.x < left.x ? peak : left;
            right = peak.x > right.x ? peak : right;
        }
    }
    interval->has_rival = right.x - left.x > PEAK_RIVAL_DISTANCE;
    return descend_to_bound(env, &search, left, -1, &interval->lower) &&
           descend_to_bound(env, &search, right, 1, &interval->upper);
}

double yule_level_drop(double level) {
    return yule_chi_square_quantile(1, log1p(-level), true) / 2;
}
