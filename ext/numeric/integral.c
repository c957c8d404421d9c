#include "numeric/integral.h"

#include <math.h>

enum { KRONROD_POINTS = 15, KRONROD_SIDE = 8 };

/* Node, Kronrod's weight and Gauss's, on half of [−1, 1]. */
static const double kronrod_rule[KRONROD_SIDE][3] = {
    {0.99145537112081263921, 0.02293532201052922496, 0},
    {0.94910791234275852453, 0.06309209262997855329, 0.12948496616886969327},
    {0.86486442335976907279, 0.10479001032225018384, 0},
    {0.74153118559939443986, 0.14065325971552591875, 0.27970539148927666790},
    {0.58608723546769113029, 0.16900472663926790283, 0},
    {0.40584515137739716691, 0.19035057806478540991, 0.38183005050511894495},
    {0.20778495500789846760, 0.20443294007529889241, 0},
    {0, 0.20948214108472782801, 0.41795918367346938776}};

/* Its integral and error are in units of e^level. */
typedef struct integral_panel {
    double low, high, level, sum, error;
} integral_panel;

static const double *kronrod_point(int i) {
    return kronrod_rule[i < KRONROD_SIDE ? i : KRONROD_POINTS - 1 - i];
}

static bool sum_panel(yule_env *env, yule_function f, double low, double high,
                      integral_panel *panel) {
    const double radius = (high - low) / 2;
    *panel = (integral_panel){low, high, -INFINITY, 0, 0};
    if (!(radius > 0)) {
        return true;
    }
    double values[KRONROD_POINTS];
    for (int i = 0; i < KRONROD_POINTS; i++) {
        const double inset = radius * (1 - kronrod_point(i)[0]);
        if (!f.evaluate(env, f.state, i < KRONROD_SIDE ? low + inset : high - inset, &values[i])) {
            return false;
        }
        panel->level = values[i] > panel->level ? values[i] : panel->level;
    }
    if (panel->level > -INFINITY) {
        for (int i = 0; i < KRONROD_POINTS; i++) {
            const double height = exp(values[i] - panel->level);
            panel->sum += kronrod_point(i)[1] * height;
            panel->error += kronrod_point(i)[2] * height;
        }
        panel->error = fabs(panel->error - panel->sum);
        panel->level += log(radius);
    }
    return yule_work(env, 1000);
}

/* All the panels as one, and which has the largest error. */
static integral_panel join_panels(const integral_panel *panels, size_t count, size_t *worst) {
    integral_panel whole = {.level = -INFINITY};
    for (size_t i = 0; i < count; i++) {
        whole.level = fmax(whole.level, panels[i].level);
    }
    double largest = 0;
    for (size_t i = 0; i < count && whole.level > -INFINITY; i++) {
        const double unit = exp(panels[i].level - whole.level);
        whole.sum += unit * panels[i].sum;
        whole.error += unit * panels[i].error;
        if (unit * panels[i].error > largest) {
            largest = unit * panels[i].error;
            *worst = i;
        }
    }
    return whole;
}

bool yule_log_integral(yule_env *env, yule_function f, const double *breaks, size_t break_count,
                       double tolerance, double *value) {
    integral_panel panels[YULE_INTEGRAL_PANELS];
    size_t count = 0;
    for (; count + 1 < break_count; count++) {
        if (!sum_panel(env, f, breaks[count], breaks[count + 1], &panels[count])) {
            return false;
        }
    }
    for (; count > 0 && count < YULE_INTEGRAL_PANELS; count++) {
        size_t worst = 0;
        const integral_panel whole = join_panels(panels, count, &worst);
        if (whole.error <= tolerance * whole.sum) {
            *value = whole.level + log(whole.sum);
            return true;
        }
        const double low = panels[worst].low;
        const double high = panels[worst].high;
        if (!sum_panel(env, f, low, (low + high) / 2, &panels[worst]) ||
            !sum_panel(env, f, (low + high) / 2, high, &panels[count])) {
            return false;
        }
    }
    return yule_fail_accuracy(env, "an integral does not converge at these parameters");
}
