/* The part of a graph that some results need, in the order it runs: inputs by kind, then
 * operations in runs of one kind. Only sums and products of numbers may need others of their run.
 */
#ifndef MULTIEVENT_PROGRAM_H
#define MULTIEVENT_PROGRAM_H

#include "graph.h"
#include "list.h"

typedef struct {
  operation op;
  int32_t from, to; /* positions */
} run;

typedef struct {
  int32_t a, b, c;
} operands;

typedef struct {
  int32_t n, n_runs;
  int32_t n_rows; /* of the graph; a vector takes a position for each of its numbers */
  int32_t input_start[OP_MULTIPLY + 1]; /* positions of each kind of input */
  const int32_t *source;                /* [position] the node, for inputs */
  const operands *operand;              /* [position] */
  const run *runs;
} program;

/* Scratch space for the programs of one graph, which must not grow after this. */
typedef struct {
  const graph *g;
  int32_t *position; /* [node] in the latest program */
  int32_t *visit;    /* [node] the latest program that took it */
  int32_t n_programs;
  int_list found, waiting;
} scheduler;

scheduler scheduler_new(const graph *g);

/* In a personal program, the nodes that all animals share are inputs in the place of constants. */
program program_new(scheduler *s, const int_list *results, bool personal);

#endif
