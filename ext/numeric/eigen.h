/* Eigenvalues and eigenvectors of small real symmetric matrices. */
#ifndef YULE_NUMERIC_EIGEN_H
#define YULE_NUMERIC_EIGEN_H

#include "base/env.h"

/* `diagonal` becomes the eigenvalues, in no order. beside[i] joins i and i + 1; it needs `size`
 * places and is overwritten. The rows of `vectors`, unless NULL, take the same rotations;
 * then `size` must be even. */
bool yule_tridiagonal_eigen(yule_env *env, size_t size, double *diagonal, double *beside,
                            double *vectors);

/* Row i of `vectors` gets the unit eigenvector of values[i]. The size is even, and the matrix is
 * overwritten. */
bool yule_symmetric_eigen(yule_env *env, size_t size, double *matrix, double *values,
                          double *vectors);

double yule_dot(size_t size, const double *a, const double *b);

/* target += factor·source. */
void yule_add_multiple(size_t size, double factor, const double *source, double *target);

#endif
