/* Numbers the distinct integer sequences it is given, from 0, and keeps one value for each.
 * A zeroed table is empty. */
#ifndef MULTIEVENT_TABLE_H
#define MULTIEVENT_TABLE_H

#include "host.h"

typedef struct {
  int32_t start, length;
  uint32_t hash;
  int32_t value; /* the caller's; -1 when the sequence is new */
} table_item;

typedef struct {
  table_item *item;
  int32_t *keys;
  int32_t *bucket; /* item + 1, or 0 */
  int32_t n_items, item_capacity, n_keys, key_capacity;
  uint32_t n_buckets;
} table;

int32_t table_find(table *t, const int32_t *key, int32_t length);

/* Stays valid while the table grows. */
static inline const int32_t *table_key(const table *t, const int32_t id) {
  return t->keys + t->item[id].start;
}

#endif
