/* OpenMP, where the compiler has it. */
#ifndef MULTIEVENT_THREADS_H
#define MULTIEVENT_THREADS_H

#include <stdint.h>

/* Runs task(data, item, thread) for each item, on at most `threads` threads numbered from 0.
 * A task never calls the host, and its result must not depend on `thread`. */
typedef void (*thread_task)(void *data, int32_t item, int32_t thread);
void threads_run(thread_task task, void *data, int32_t n_items, int32_t threads);

/* As many of `wanted` threads as this build and machine can run. */
int32_t threads_available(int32_t wanted);

/* How many operations of this cost to run between two checks for an interrupt. */
int32_t threads_batch(double cost);

#endif
