#include "numeric/simd.h"

#if YULE_X86
#include <cpuid.h>

/* Asks the processor itself, since __builtin_cpu_supports() keeps a global. */
yule_isa yule_best_isa(void) {
    const unsigned avx_features = bit_OSXSAVE | bit_AVX | bit_FMA;
    const unsigned avx512_features = bit_AVX512F | bit_AVX512DQ;
    const unsigned avx_registers = 0x06;
    const unsigned avx512_registers = 0xE6;
    unsigned a = 0;
    unsigned b = 0;
    unsigned c = 0;
    unsigned d = 0;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & avx_features) != avx_features ||
        !__get_cpuid_count(7, 0, &a, &b, &c, &d) || (b & bit_AVX2) == 0) {
        return YULE_PORTABLE;
    }
    unsigned saved = 0;
    __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if ((b & avx512_features) == avx512_features &&
        (saved & avx512_registers) == avx512_registers) {
        return YULE_AVX512;
    }
    return (saved & avx_registers) == avx_registers ? YULE_AVX2 : YULE_PORTABLE;
}
#else
yule_isa yule_best_isa(void) {
    return YULE_PORTABLE;
}
#endif
