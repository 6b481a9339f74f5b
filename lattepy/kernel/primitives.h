/* Vector and 128-bit primitives. The compiler flags choose the instruction set.
 *
 * Doubles hold integers throughout. Build with -ffp-contract=off: the error-free
 * products below depend on which operations are fused and which are not.
 */
#ifndef LATTEPY_PRIMITIVES_H
#define LATTEPY_PRIMITIVES_H

#include <float.h>
#include <math.h>
#include <stdint.h>

#if defined(__FAST_MATH__) || FLT_EVAL_METHOD == 2
#error "the kernel needs strict IEEE 754 doubles: build without -ffast-math"
#endif

#if defined(__AVX512F__)
#define LANES 8
#define FUSED _mm512_fmadd_pd
#elif defined(__AVX2__) && defined(__FMA__)
#define LANES 4
#define FUSED _mm256_fmadd_pd
#elif defined(__aarch64__)
#define LANES 2
#define FUSED(a, b, c) vfmaq_f64(c, a, b)
#else
#define LANES 2
#endif

#if defined(__aarch64__)
#include <arm_neon.h>
#elif defined(FUSED)
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))

typedef __int128 i128;
typedef double vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t vec_bits __attribute__((vector_size(8 * LANES)));
typedef uint32_t vec_halves __attribute__((vector_size(8 * LANES)));

/* Adding this and taking it away again rounds any |x| <= 2^51 to an integer. */
#define ROUNDER 6755399441055744.0

INLINE vec splat(double x) { return x - (vec){0}; }

/* a b + c, rounded once or twice. */
INLINE vec muladd(vec a, vec b, vec c) {
#ifdef FUSED
    return FUSED(a, b, c);
#else
    return a * b + c;
#endif
}

/* The integer nearest to a b, for |a b| <= 2^51. */
INLINE vec nearest_product(vec a, vec b) { return muladd(a, b, splat(ROUNDER)) - ROUNDER; }

INLINE vec magnitude(vec x) { return (vec)((vec_bits)x & INT64_MAX); }

INLINE vec larger(vec a, vec b) {
#if LANES == 8
    return _mm512_max_pd(a, b);
#elif LANES == 4
    return _mm256_max_pd(a, b);
#else
    vec_bits first = (vec_bits)(a > b);
    return (vec)((first & (vec_bits)a) | (~first & (vec_bits)b));
#endif
}

/* x - m where x >= m, else x. */
INLINE vec wrapped(vec x, vec m) {
#if LANES == 8
    return _mm512_mask_sub_pd(x, _mm512_cmp_pd_mask(x, m, _CMP_GE_OQ), x, m);
#else
    return x - (vec)((vec_bits)(x >= m) & (vec_bits)m);
#endif
}

INLINE double lane_sum(vec x) {
#if LANES == 8
    return _mm512_reduce_add_pd(x);
#elif LANES == 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#else
    return x[0] + x[1];
#endif
}

INLINE double lane_max(vec x) {
#if LANES == 8
    return _mm512_reduce_max_pd(x);
#else
    double best = x[0];
    for (int i = 1; i < LANES; i++) best = x[i] > best ? x[i] : best;
    return best;
#endif
}

/* Bit i is set if lane i exceeds the limit. */
INLINE unsigned lanes_above(vec x, double limit) {
#if LANES == 8
    return _mm512_cmp_pd_mask(x, splat(limit), _CMP_GT_OQ);
#elif LANES == 4
    return _mm256_movemask_pd((vec)(x > limit));
#else
    return (x[0] > limit) | (x[1] > limit) << 1;
#endif
}

INLINE vec lane_numbers(void) {
    vec result;
    for (int i = 0; i < LANES; i++) result[i] = i;
    return result;
}

/* A constant times x^(sixteenths / 16), within a few percent, by scaling the exponent field. */
INLINE vec concave_power(vec x, uint32_t sixteenths) {
    return (vec)(((vec_halves)x >> 4) * sixteenths);
}

/* The sum of (-z)^k / (2k + odd)! up to k = 10, by Horner's rule in z^2 for each parity of k. */
INLINE vec taylor(vec z, int odd) {
    static const double factorials[] = {
        1, 1, 2, 6, 24, 120, 720, 5040, 40320, 362880, 3628800, 39916800, 479001600, 6227020800.,
        87178291200., 1307674368e3, 20922789888e3, 355687428096e3, 6402373705728e3,
        121645100408832e3, 243290200817664e4, 5109094217170944e4};
    vec square = z * z, even = splat(1 / factorials[20 + odd]), rest = splat(0);
#pragma GCC unroll 5
    for (int n = 16 + odd; n >= 0; n -= 4) {
        even = muladd(even, square, splat(1 / factorials[n]));
        rest = muladd(rest, square, splat(1 / factorials[n + 2]));
    }
    return muladd(rest, -z, even);
}

/* For |y| <= pi/2, with errors that docs/cones.md bounds. The C library promises none. */
INLINE vec sine(vec y) { return y * taylor(y * y, 1); }
INLINE vec cosine(vec y) { return taylor(y * y, 0); }

/* a b - c d for integers below 2^53, with a relative error of at most 2^-52 (Kahan). */
INLINE vec cross(vec a, vec b, vec c, vec d) {
    vec right = c * d;
#ifdef FUSED
    return FUSED(a, b, -right) + FUSED(-c, d, right);
#else
    vec left = a * b, result = left - right;
    if (lane_max(larger(magnitude(left), magnitude(right))) >= 0x1p53)
        for (int i = 0; i < LANES; i++)
            result[i] = (double)((i128)(int64_t)a[i] * (int64_t)b[i] -
                                 (i128)(int64_t)c[i] * (int64_t)d[i]);
    return result;
#endif
}

/* An integer congruent to a b and smaller than m in magnitude, exactly, given
 * m <= 2^48, |a b| <= 2^50 m and the rounded reciprocal of m. */
INLINE vec mulmod(vec a, vec b, vec m, vec reciprocal) {
    vec high = a * b, quotient = nearest_product(high, reciprocal);
#ifdef FUSED
    return FUSED(-quotient, m, high) + FUSED(a, b, -high);
#else
    for (int i = 0; i < LANES; i++)
        high[i] = (double)(int64_t)((uint64_t)(int64_t)a[i] * (uint64_t)(int64_t)b[i] -
                                    (uint64_t)(int64_t)quotient[i] * (uint64_t)(int64_t)m[i]);
    return high;
#endif
}

#endif
