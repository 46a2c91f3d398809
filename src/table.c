#include "table.h"

#include <string.h>

static uint32_t hash_key(const int32_t *key, const int32_t length) {
  uint64_t hash = (uint64_t)length;
  for (int32_t i = 0; i < length; i++) {
    hash = (hash ^ (uint32_t)key[i]) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 29U;
  }
  return (uint32_t)((hash * 0xbf58476d1ce4e5b9U) >> 32U);
}

static void enlarge(table *t) {
  if (t->n_buckets >= (1U << 30U)) {
    host_fail("size", 0, 0, 0);
  }
  t->n_buckets = t->n_buckets ? 4 * t->n_buckets : 256;
  t->bucket = ALLOC(int32_t, t->n_buckets);
  for (int32_t id = 0; id < t->n_items; id++) {
    uint32_t b = t->item[id].hash & (t->n_buckets - 1);
    while (t->bucket[b]) {
      b = (b + 1) & (t->n_buckets - 1);
    }
    t->bucket[b] = id + 1;
  }
}

static bool holds(const table *t, const table_item *item, const int32_t *key) {
  const int32_t *stored = t->keys + item->start;
  for (int32_t i = 0; i < item->length; i++) {
    if (stored[i] != key[i]) {
      return false;
    }
  }
  return true;
}

int32_t table_find(table *t, const int32_t *key, const int32_t length) {
  if (2 * (uint32_t)t->n_items >= t->n_buckets) {
    enlarge(t);
  }
  const uint32_t hash = hash_key(key, length);
  uint32_t b = hash & (t->n_buckets - 1);
  for (; t->bucket[b]; b = (b + 1) & (t->n_buckets - 1)) {
    const table_item *item = t->item + t->bucket[b] - 1;
    if (item->hash == hash && item->length == length && holds(t, item, key)) {
      return t->bucket[b] - 1;
    }
  }
  const size_t n_items = (size_t)t->n_items;
  const size_t n_keys = (size_t)t->n_keys;
  t->item = host_reserve(t->item, n_items, n_items + 1, &t->item_capacity, sizeof(table_item));
  t->keys = host_reserve(t->keys, n_keys, n_keys + (size_t)length, &t->key_capacity, sizeof(*key));
  memcpy(t->keys + n_keys, key, (size_t)length * sizeof(*key));
  t->item[n_items] = (table_item){.start = t->n_keys, .length = length, .hash = hash, .value = -1};
  t->n_keys += length;
  t->bucket[b] = ++t->n_items;
  return t->n_items - 1;
}
