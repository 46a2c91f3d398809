/* Random streams (xoshiro256++ of Blackman and Vigna), one per chain or task, so that results do
 * not depend on threads. R's generator supplies the seeds. */
#ifndef MULTIEVENT_RANDOM_H
#define MULTIEVENT_RANDOM_H

#include <stdint.h>

typedef struct {
  uint64_t state[4];
} random_stream;

random_stream random_start(uint64_t seed);
double random_uniform(random_stream *stream); /* in (0, 1) */
void random_normals(random_stream *stream, int32_t n, double *out);

/* An index drawn in proportion to `weight`, or -1 if no weight is positive. */
int32_t random_category(random_stream *stream, int32_t n, const double *weight);

#endif
