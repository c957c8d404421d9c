#include "numeric/gauss.h"

#include <math.h>

/* Newton's method on the Legendre polynomial, from Tricomi's estimate of each zero. */
void yule_gauss_rule(size_t count, double *nodes, double *weights) {
    const double n = (double)count;
    for (size_t i = 0; i < (count + 1) / 2; i++) {
        double x = (1 - (n - 1) / (8 * n * n * n)) * cos(YULE_PI * ((double)i + 0.75) / (n + 0.5));
        double slope = 1;
        for (int step = 0; step < 4; step++) {
            double value = 1;
            double previous = 0;
            for (size_t degree = 0; degree < count; degree++) {
                const double k = (double)degree;
                const double next = ((2 * k + 1) * x * value - k * previous) * (1 / (k + 1));
                previous = value;
                value = next;
            }
            slope = n * (previous - x * value) / (1 - x * x);
            x -= value / slope;
        }
        nodes[i] = (1 - x) / 2;
        nodes[count - 1 - i] = (1 + x) / 2;
        weights[i] = weights[count - 1 - i] = 1 / ((1 - x * x) * slope * slope);
    }
}
