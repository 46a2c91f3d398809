#include "threads.h"

#ifdef _OPENMP
#include <omp.h>
#endif

void threads_run(const thread_task task, void *data, const int32_t n_items, const int32_t threads) {
#ifdef _OPENMP
  if (threads > 1 && n_items > 1) {
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (int32_t item = 0; item < n_items; item++) {
      task(data, item, omp_get_thread_num());
    }
    return;
  }
#else
  (void)threads;
#endif
  for (int32_t item = 0; item < n_items; item++) {
    task(data, item, 0);
  }
}

int32_t threads_available(const int32_t wanted) {
#ifdef _OPENMP
  const int32_t cores = omp_get_num_procs();
  return wanted < cores ? wanted : cores;
#else
  (void)wanted;
  return 1;
#endif
}

int32_t threads_batch(const double cost) {
  /* A unit of cost is about a nanosecond, so a batch lasts some hundredths of a second. */
  return 1 + (int32_t)(5e7 / (cost + 100));
}
