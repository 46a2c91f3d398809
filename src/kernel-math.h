/* exp() and log() on vectors of WIDTH doubles, to within two units in the last place.
 * Part of kernel-body.h. */
#include "graph.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef double vec __attribute__((vector_size(8 * WIDTH), may_alias));
typedef uint64_t bits __attribute__((vector_size(8 * WIDTH), may_alias));
typedef uint32_t half_bits __attribute__((vector_size(8 * WIDTH), may_alias));

/* For loops of a fixed length. Given GCC's words, clang would unroll before it knows that length.
 */
#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif

#define INLINE static inline __attribute__((always_inline)) TARGET

/* log(2) in two parts, the first short enough that its multiples are exact. */
#define LN2_HIGH 0x1.62e42fee00000p-1
#define LN2_LOW 0x1.a39ef35793c76p-33

INLINE vec spread(const double x) { return x - (vec){0}; }

INLINE vec choose(const bits mask, const vec yes, const vec no) {
  return (vec)((mask & (bits)yes) | (~mask & (bits)no));
}

INLINE vec load(const double *from) {
  vec x;
  memcpy(&x, from, sizeof(x));
  return x;
}

/* exp(x) = 2^k exp(r), with a Taylor series for |r| <= log(2) / 2. */
INLINE vec vec_exp(vec x) {
  x = choose((bits)(x > EXP_LIMIT), spread(EXP_LIMIT), x);
  x = choose((bits)(x < -EXP_LIMIT), spread(-EXP_LIMIT), x);
  const double rounder = 0x1.8p52; /* leaves the nearest integer in the low bits */
  const vec shifted = x * 0x1.71547652b82fep0 + rounder;
  const vec k = shifted - rounder;
  const vec r = (x - k * LN2_HIGH) - k * LN2_LOW;
  const vec r2 = r * r;
  const vec r4 = r2 * r2;
  const vec low = (0.5 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const vec middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const vec high =
      (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800.0));
  const vec series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
  return series * (vec)(((bits)shifted + 1023U) << 52U);
}

/* log(x) = k log(2) + log(m), with m near 1 and log(m) = 2 atanh((m - 1) / (m + 1)). */
INLINE vec vec_log(const vec x) {
  const uint64_t root_half = 0x3fe6a09e667f3bcdU;
  const bits moved = (bits)x + (0x3ff0000000000000U - root_half);
  const vec k = (vec)((moved >> 52U) | 0x4330000000000000U) - (0x1p52 + 1023);
  const vec f = (vec)((moved & 0x000fffffffffffffU) + root_half) - 1;
  const vec s = f / (2 + f);
  const vec z = s * s;
  const vec z2 = z * z;
  const vec z4 = z2 * z2;
  const vec low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
  const vec middle = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
  const vec series = z * (low + z4 * (middle + z4 * (2.0 / 19 + z * (2.0 / 21))));
  const vec result = k * LN2_HIGH + (f - (s * (f - series) - k * LN2_LOW));
  return choose((bits)(x >= DBL_MIN) & (bits)(x <= DBL_MAX), result, spread(NAN));
}

/* The derivative of vec_exp() at x, whose value is y. */
INLINE vec vec_exp_slope(const vec x, const vec y) {
  return choose((bits)(x <= EXP_LIMIT) & (bits)(x >= -EXP_LIMIT), y, spread(0));
}

INLINE vec vec_operate(const operation op, vec x) {
  for (int32_t i = 0; i < WIDTH; i++) {
    x[i] = graph_operate(op, x[i], 0, 0);
  }
  return x;
}
