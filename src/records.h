/* From the data's records to distinct histories. */
#ifndef MULTIEVENT_RECORDS_H
#define MULTIEVENT_RECORDS_H

#include "plan.h"

typedef struct {
  int32_t n, n_occasions, n_codes;
  const int32_t *codes;    /* [occasion][record] the data's; INT32_MIN where not sampled */
  const int32_t *event_of; /* [code] the model's event, or -1 */
  const int32_t *terminal; /* [event] no encounter can follow it */
  const int32_t *removed;  /* [record] */
  bool reversed;
} record_source;

/* [record]; see history_set. */
typedef struct {
  uint8_t *events;
  int32_t *first, *last, *end, *limit;
} record_scan;

void records_scan(const record_source *source, const record_scan *out);

/* Numbers the distinct (events, key) from 0, taking records in `order`. Returns how many. */
int32_t records_pool(int32_t n, int32_t n_occasions, const uint8_t *events, const int32_t *key,
                     const int32_t *order, int32_t *history_of);

#endif
