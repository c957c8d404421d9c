/* Complex numbers as plain pairs: C's own are optional, and slow to multiply. */
#ifndef YULE_NUMERIC_COMPLEX_H
#define YULE_NUMERIC_COMPLEX_H

#include <math.h>

typedef struct yule_complex {
    double re, im;
} yule_complex;

static inline yule_complex yule_cadd(yule_complex a, yule_complex b) {
    return (yule_complex){a.re + b.re, a.im + b.im};
}

static inline yule_complex yule_csub(yule_complex a, yule_complex b) {
    return (yule_complex){a.re - b.re, a.im - b.im};
}

static inline yule_complex yule_cscale(double factor, yule_complex z) {
    return (yule_complex){factor * z.re, factor * z.im};
}

static inline yule_complex yule_cmul(yule_complex a, yule_complex b) {
    return (yule_complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* |z|². Like the three below, it is for numbers whose squares are in range. */
static inline double yule_cnorm(yule_complex z) {
    return z.re * z.re + z.im * z.im;
}

static inline double yule_cabs(yule_complex z) {
    return sqrt(yule_cnorm(z));
}

static inline yule_complex yule_cdiv(yule_complex a, yule_complex b) {
    return yule_cscale(1 / yule_cnorm(b), yule_cmul(a, (yule_complex){b.re, -b.im}));
}

static inline yule_complex yule_clog(yule_complex z) {
    return (yule_complex){log(yule_cnorm(z)) / 2, atan2(z.im, z.re)};
}

static inline yule_complex yule_cis(double angle) {
    return (yule_complex){cos(angle), sin(angle)};
}

static inline yule_complex yule_cexp(yule_complex z) {
    return yule_cscale(exp(z.re), yule_cis(z.im));
}

#endif
