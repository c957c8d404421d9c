/* The modes of the Laplacian for functions of the radius in the unit ball, with a reflecting wall.
 *
 * Functions are even polynomials in ξ, known at Gauss–Jacobi nodes, and the radius is
 * sinh(stretch·ξ)/sinh(stretch), so that one grid holds both narrow and wide bells. */
#ifndef YULE_NUMERIC_RADIAL_H
#define YULE_NUMERIC_RADIAL_H

#include "base/env.h"

typedef struct yule_radial_shape {
    size_t size;
    double dimension, stretch;
} yule_radial_shape;

/* A row of values times `to_modes` is a row of modes, and `to_values` takes it back. Mode 0 is the
 * integral of the function against r^(dimension − 1) dr. */
typedef struct yule_radial_basis {
    size_t size;
    double *squares; /* r² − r⁶⁴/32 at the nodes: the square of the radius, but flat at the wall */
    double *decay; /* eigenvalues of −Δ */
    double *to_modes, *to_values;
} yule_radial_basis;

/* Through the cache. */
const yule_radial_basis *yule_radial_basis_of(yule_env *env, yule_radial_shape shape);

#endif
