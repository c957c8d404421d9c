#include "numeric/lagrange.h"

void yule_lagrange_weights(size_t count, const double *nodes, double x, double *weights) {
    for (size_t i = 0; i < count; i++) {
        double above = 1;
        double below = 1;
        for (size_t j = 0; j < count; j++) {
            above *= j == i ? 1 : x - nodes[j];
            below *= j == i ? 1 : nodes[i] - nodes[j];
        }
        weights[i] = above / below;
    }
}
