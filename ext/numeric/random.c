#include "numeric/random.h"

#include <math.h>

/* The output function of SplitMix64: one to one, and every input bit reaches every output bit. */
static uint64_t random_scramble(uint64_t word) {
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9U;
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBU;
    return word ^ (word >> 31);
}

static uint64_t random_rotate(uint64_t word, int bits) {
    return (word << bits) | (word >> (64 - bits));
}

/* Feistel rounds, so that no two pairs share a state and the state is never all zero. */
yule_random yule_random_seeded(int64_t seed, uint64_t stream) {
    yule_random random = {0};
    uint64_t older = stream;
    uint64_t newer = (uint64_t)seed;
    for (int round = -2; round < 4; round++) {
        const uint64_t next = older ^ random_scramble(newer + 0x9E3779B97F4A7C15U);
        older = newer;
        newer = next;
        random.words[round < 0 ? 0 : round] = next;
    }
    return random;
}

uint64_t yule_random_bits(yule_random *random) {
    uint64_t *words = random->words;
    const uint64_t bits = random_rotate(words[0] + words[3], 23) + words[0];
    const uint64_t shifted = words[1] << 17;
    words[2] ^= words[0];
    words[3] ^= words[1];
    words[1] ^= words[2];
    words[0] ^= words[3];
    words[2] ^= shifted;
    words[3] = random_rotate(words[3], 45);
    return bits;
}

/* Lemire's method: scale by multiplying, and reject the few products that would bias it. */
uint32_t yule_random_below(yule_random *random, uint32_t bound) {
    for (;;) {
        const uint64_t product = (yule_random_bits(random) >> 32) * bound;
        const uint32_t remainder = (uint32_t)product;
        if (remainder >= bound || remainder >= (0U - bound) % bound) {
            return (uint32_t)(product >> 32);
        }
    }
}

double yule_random_uniform(yule_random *random) {
    return (double)(int64_t)((yule_random_bits(random) >> 11) | 1) * 0x1p-53;
}

/* Marsaglia's polar method, which yields two at a time. Neither coordinate can be 0. */
double yule_random_normal(yule_random *random) {
    random->has_spare = !random->has_spare;
    if (!random->has_spare) {
        return random->spare_normal;
    }
    for (;;) {
        const double x = 2 * yule_random_uniform(random) - 1;
        const double y = 2 * yule_random_uniform(random) - 1;
        const double square = x * x + y * y;
        if (square < 1) {
            const double scale = sqrt(-2 * log(square) / square);
            random->spare_normal = y * scale;
            return x * scale;
        }
    }
}
