/* How animals enter the study: the weight of each state just before the first encounter. */
#ifndef MULTIEVENT_ENTRY_H
#define MULTIEVENT_ENTRY_H

#include "matrices.h"

/* Holds the open population of one profile at a time. */
typedef struct {
  matrices *m;
  int32_t profile;
  int32_t *unmarked; /* [occasion][state] */
  int32_t *n_before; /* [occasion] factors already divided out of `unmarked` */
  int_list factors;
} entry;

typedef struct {
  const int32_t *weight; /* [state] */
  const int32_t *factor; /* further factors of the history's probability */
  int32_t n_factors;
} entry_point;

entry *entry_new(matrices *m);

/* Valid until the next call for another profile. */
entry_point entry_at(entry *e, int32_t profile, int32_t occasion);

#endif
