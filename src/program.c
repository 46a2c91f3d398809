#include "program.h"

scheduler scheduler_new(const graph *g) {
  return (scheduler){.g = g, .position = ALLOC(int32_t, g->n), .visit = ALLOC(int32_t, g->n)};
}

static operation kind(const node *n, const bool personal) {
  return personal && !n->personal ? OP_CONSTANT : (operation)n->op;
}

/* Sorting by this key puts operands first and equal operations together. */
static int32_t rank(const node *n, const bool personal) {
  const operation op = kind(n, personal);
  return (op < OP_MULTIPLY ? 0 : n->level * N_OPS) + (int32_t)op;
}

static void visit(scheduler *s, const int32_t id) {
  if (s->visit[id] != s->n_programs) {
    s->visit[id] = s->n_programs;
    list_add(&s->waiting, id);
  }
}

/* Lists what the results need in `found`, and returns the highest rank. */
static int32_t collect(scheduler *s, const int_list *results, const bool personal) {
  int32_t highest = OP_MULTIPLY;
  s->n_programs++;
  s->found.n = 0;
  for (int32_t k = 0; k < results->n; k++) {
    visit(s, results->item[k]);
    while (s->waiting.n > 0) {
      const int32_t id = s->waiting.item[--s->waiting.n];
      const node *n = s->g->node + id;
      const operation op = kind(n, personal);
      list_add(&s->found, id);
      highest = rank(n, personal) > highest ? rank(n, personal) : highest;
      if (op >= OP_MULTIPLY) {
        visit(s, n->a);
      }
      if (op >= OP_MULTIPLY && op <= OP_FUSED) {
        visit(s, n->b);
      }
      if (op == OP_FUSED) {
        visit(s, n->c);
      }
    }
  }
  return highest;
}

static void list_runs(program *made, const int32_t *start, const int32_t n_ranks) {
  for (int32_t r = OP_MULTIPLY; r < n_ranks; r++) {
    made->n_runs += start[r + 1] > start[r];
  }
  run *runs = ALLOC(run, made->n_runs);
  made->runs = runs;
  for (int32_t r = OP_MULTIPLY; r < n_ranks; r++) {
    if (start[r + 1] > start[r]) {
      *runs++ = (run){.op = (operation)(r % N_OPS), .from = start[r], .to = start[r + 1]};
    }
  }
}

program program_new(scheduler *s, const int_list *results, const bool personal) {
  const node *nodes = s->g->node;
  const int32_t n_ranks = collect(s, results, personal) + 1;
  const int_list found = s->found;
  program made = {.n = found.n};
  int32_t *start = ALLOC(int32_t, n_ranks + 1);
  for (int32_t k = 0; k < found.n; k++) {
    start[rank(nodes + found.item[k], personal) + 1]++;
  }
  for (int32_t r = 0; r < n_ranks; r++) {
    start[r + 1] += start[r];
  }
  for (int32_t op = 0; op <= OP_MULTIPLY; op++) {
    made.input_start[op] = start[op];
  }
  list_runs(&made, start, n_ranks);
  for (int32_t k = 0; k < found.n; k++) {
    s->position[found.item[k]] = start[rank(nodes + found.item[k], personal)]++;
  }
  int32_t *source = ALLOC(int32_t, made.input_start[OP_MULTIPLY]);
  operands *operand = ALLOC(operands, made.n);
  for (int32_t k = 0; k < found.n; k++) {
    const node *n = nodes + found.item[k];
    const int32_t i = s->position[found.item[k]];
    if (i < made.input_start[OP_MULTIPLY]) {
      source[i] = found.item[k];
    } else {
      operand[i] = (operands){s->position[n->a], s->position[n->b], s->position[n->c]};
    }
  }
  made.source = source;
  made.operand = operand;
  return made;
}
