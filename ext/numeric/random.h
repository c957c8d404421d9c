/* Seeded random numbers: Blackman and Vigna's xoshiro256++.
 *
 * Bits, whole numbers and uniforms are the same on every platform. The other draws go through
 * log(), so they may differ in the last digit. */
#ifndef YULE_NUMERIC_RANDOM_H
#define YULE_NUMERIC_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

typedef struct yule_random {
    uint64_t words[4];
    double spare_normal;
    bool has_spare;
} yule_random;

/* Each pair of seed and stream gives a sequence unrelated to the others, at next to no cost. */
yule_random yule_random_seeded(int64_t seed, uint64_t stream);

uint64_t yule_random_bits(yule_random *random);

/* One of 0 … bound − 1, each exactly as likely; bound > 0. */
uint32_t yule_random_below(yule_random *random, uint32_t bound);

/* Strictly between 0 and 1. */
double yule_random_uniform(yule_random *random);

/* With mean 0 and variance 1. */
double yule_random_normal(yule_random *random);

#endif
