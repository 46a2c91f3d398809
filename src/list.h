/* A growing list of integers. A zeroed list is empty. */
#ifndef MULTIEVENT_LIST_H
#define MULTIEVENT_LIST_H

#include "host.h"

typedef struct {
  int32_t *item;
  int32_t n, capacity;
} int_list;

static inline void list_add(int_list *list, const int32_t item) {
  if (list->n == list->capacity) {
    const size_t n = (size_t)list->n;
    list->item = host_reserve(list->item, n, n + 1, &list->capacity, sizeof(item));
  }
  list->item[list->n++] = item;
}

#endif
