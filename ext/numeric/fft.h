/* The discrete Fourier transform. */
#ifndef YULE_NUMERIC_FFT_H
#define YULE_NUMERIC_FFT_H

#include "base/env.h"
#include "numeric/complex.h"

/* values[m] becomes Σ values[j]·e^{2πi·jm/count}. The count is a power of two. */
bool yule_fft(yule_env *env, size_t count, yule_complex *values);

#endif
