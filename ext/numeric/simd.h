/* Vector kernels, written once and compiled for each instruction set.
 *
 * A kernel file (NAME_kernels.h) has no include guard, defines its functions as
 *     YULE_TARGET static void YULE_KERNEL(name)(...) { YULE_VECTOR sum = ...; }
 * and ends with #undef YULE_LANES. Its user includes it with YULE_LANES defined as 2 and, under
 * #if YULE_X86, as 4 and as 8, and then calls YULE_PICK(env, name)(...). */
#ifndef YULE_NUMERIC_SIMD_H
#define YULE_NUMERIC_SIMD_H

#include "base/env.h"

/* GCC cannot align the stack for AVX on Windows. */
#if defined(__x86_64__) && !defined(_WIN32)
#define YULE_X86 1
#else
#define YULE_X86 0
#endif

/* Pad arrays to a multiple of this, and every kernel can take whole vectors. */
enum { YULE_MAX_LANES = 8 };

/* These may point at any double. */
typedef double yule_vector2 __attribute__((vector_size(16), aligned(8), may_alias));
typedef double yule_vector4 __attribute__((vector_size(32), aligned(8), may_alias));
typedef double yule_vector8 __attribute__((vector_size(64), aligned(8), may_alias));

#define YULE_TARGET2
#define YULE_TARGET4 __attribute__((target("avx2,fma")))
#define YULE_TARGET8 __attribute__((target("avx512f,avx512dq,fma")))

#define YULE_JOIN_NOW(a, b) a##b
#define YULE_JOIN(a, b) YULE_JOIN_NOW(a, b)
#define YULE_VECTOR YULE_JOIN(yule_vector, YULE_LANES)
#define YULE_TARGET YULE_JOIN(YULE_TARGET, YULE_LANES)
#define YULE_KERNEL(name) YULE_JOIN(name, YULE_LANES)
#define YULE_LOAD(address) (*(const YULE_VECTOR *)(address))
#define YULE_STORE(address, vector) (*(YULE_VECTOR *)(address) = (vector))

/* Put before a loop. Clang takes minutes to instrument unrolled kernels for its sanitizers. */
#define YULE_PRAGMA(text) _Pragma(#text)
#ifdef __has_feature
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer) ||                         \
    __has_feature(undefined_behavior_sanitizer)
#define YULE_UNROLL(times) YULE_PRAGMA(GCC unroll 1)
#endif
#endif
#ifndef YULE_UNROLL
#define YULE_UNROLL(times) YULE_PRAGMA(GCC unroll times)
#endif

#if YULE_X86
#define YULE_PICK(env, name)                                                                       \
    ((env)->host->isa == YULE_AVX512 ? name##8 : (env)->host->isa == YULE_AVX2 ? name##4 : name##2)
#else
#define YULE_PICK(env, name) ((void)(env), name##2)
#endif

/* The widest instruction set that this processor and its operating system support. */
yule_isa yule_best_isa(void);

static inline size_t yule_whole_lanes(size_t count) {
    return (count + YULE_MAX_LANES - 1) / YULE_MAX_LANES * YULE_MAX_LANES;
}

#endif
