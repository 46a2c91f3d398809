#include "random.h"

#include <math.h>

static uint64_t rotate(const uint64_t x, const unsigned by) {
  return (x << by) | (x >> (64U - by));
}

random_stream random_start(uint64_t seed) {
  random_stream stream;
  for (int32_t i = 0; i < 4; i++) {
    seed += 0x9e3779b97f4a7c15U;
    uint64_t z = (seed ^ (seed >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    stream.state[i] = z ^ (z >> 31U);
  }
  return stream;
}

double random_uniform(random_stream *stream) {
  uint64_t *s = stream->state;
  const uint64_t bits = rotate(s[0] + s[3], 23U) + s[0];
  const uint64_t shifted = s[1] << 17U;
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = rotate(s[3], 45U);
  return ((double)(bits >> 12U) + 0.5) * 0x1p-52;
}

/* Marsaglia's polar method. */
void random_normals(random_stream *stream, const int32_t n, double *out) {
  for (int32_t i = 0; i < n;) {
    const double x = 2 * random_uniform(stream) - 1;
    const double y = 2 * random_uniform(stream) - 1;
    const double radius = x * x + y * y;
    if (radius >= 1) {
      continue;
    }
    const double scale = sqrt(-2 * log(radius) / radius);
    out[i++] = x * scale;
    if (i < n) {
      out[i++] = y * scale;
    }
  }
}

int32_t random_category(random_stream *stream, const int32_t n, const double *weight) {
  double left = 0;
  for (int32_t i = 0; i < n; i++) {
    left += weight[i];
  }
  left *= random_uniform(stream);
  int32_t chosen = -1;
  for (int32_t i = 0; i < n; i++) {
    if (weight[i] > 0) {
      chosen = i;
      left -= weight[i];
      if (left <= 0) {
        break;
      }
    }
  }
  return chosen;
}
