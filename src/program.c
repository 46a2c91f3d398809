#include "program.h"

#include <stdlib.h>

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

static void visit_operands(scheduler *s, const node *n) {
  if (n->op == OP_JOIN) {
    for (int32_t i = 0; i < s->g->lists.item[n->a].length; i++) {
      visit(s, table_key(&s->g->lists, n->a)[i]);
    }
    return;
  }
  visit(s, n->a);
  if (n->op <= OP_FUSED || n->op == OP_PRODUCT || n->op == OP_DOT) {
    visit(s, n->b);
  }
  if (n->op == OP_FUSED || n->op == OP_PRODUCT) {
    visit(s, n->c);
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
        visit_operands(s, n);
      }
    }
  }
  return highest;
}

static int compare_pairs(const void *x, const void *y) {
  const int32_t *a = x;
  const int32_t *b = y;
  return a[0] != b[0] ? a[0] - b[0] : a[1] - b[1];
}

/* Puts the products that were found in the order of their matrices, since the kernels take those
 * of one matrix together. */
static void sort_products(const scheduler *s) {
  int_list pairs = {0}; /* (matrix, product) */
  for (int32_t k = 0; k < s->found.n; k++) {
    const node *n = s->g->node + s->found.item[k];
    if (n->op == OP_PRODUCT) {
      list_add(&pairs, n->b);
      list_add(&pairs, s->found.item[k]);
    }
  }
  if (pairs.n > 0) {
    qsort(pairs.item, (size_t)pairs.n / 2, 2 * sizeof(int32_t), compare_pairs);
  }
  for (int32_t k = 0, next = 0; next < pairs.n; k++) {
    if (s->g->node[s->found.item[k]].op == OP_PRODUCT) {
      s->found.item[k] = pairs.item[next + 1];
      next += 2;
    }
  }
}

/* The positions that a node takes. A part lies within its product. */
static int32_t size_of(const graph *g, const node *n, const operation op) {
  if (op < OP_JOIN || op == OP_DOT) {
    return 1;
  }
  return op == OP_JOIN ? g->lists.item[n->a].length : op == OP_PRODUCT ? padded(g->n_rows) : 0;
}

/* Turns the size of each rank into its first position. Vectors are aligned. */
static void list_runs(program *made, int32_t *start, const int32_t n_ranks) {
  int32_t most_runs = 0;
  for (int32_t r = OP_MULTIPLY; r < n_ranks; r++) {
    most_runs += start[r] > 0;
  }
  run *runs = ALLOC(run, most_runs);
  made->runs = runs;
  for (int32_t r = 0; r < n_ranks; r++) {
    const operation op = (operation)(r % N_OPS);
    const int32_t size = start[r];
    start[r] = size > 0 && (op == OP_JOIN || op == OP_PRODUCT) ? padded(made->n) : made->n;
    made->n = start[r] + size;
    if (r < OP_MULTIPLY || size == 0) {
      continue;
    }
    if (op <= OP_FUSED && made->n_runs > 0 && runs[made->n_runs - 1].op == op) {
      runs[made->n_runs - 1].to = made->n;
    } else {
      runs[made->n_runs++] = (run){.op = op, .from = start[r], .to = made->n};
    }
  }
  for (int32_t op = 0; op <= OP_MULTIPLY; op++) {
    made->input_start[op] = start[op];
  }
}

static void set_operands(const scheduler *s, const node *n, operands *out) {
  if (n->op == OP_JOIN) {
    for (int32_t i = 0; i < s->g->lists.item[n->a].length; i++) {
      out[i].a = s->position[table_key(&s->g->lists, n->a)[i]];
    }
  } else if (n->op != OP_PART) {
    *out = (operands){s->position[n->a], s->position[n->b], s->position[n->c]};
  }
}

program program_new(scheduler *s, const int_list *results, const bool personal) {
  const node *nodes = s->g->node;
  const int32_t n_ranks = collect(s, results, personal) + 1;
  if (s->g->n_rows > 0) {
    sort_products(s);
  }
  const int_list found = s->found;
  program made = {.n_rows = s->g->n_rows};
  int32_t *start = ALLOC(int32_t, n_ranks);
  for (int32_t k = 0; k < found.n; k++) {
    const node *n = nodes + found.item[k];
    start[rank(n, personal)] += size_of(s->g, n, kind(n, personal));
  }
  list_runs(&made, start, n_ranks);
  for (int32_t k = 0; k < found.n; k++) {
    const node *n = nodes + found.item[k];
    s->position[found.item[k]] = start[rank(n, personal)];
    start[rank(n, personal)] += size_of(s->g, n, kind(n, personal));
  }
  for (int32_t k = 0; made.n_rows > 0 && k < found.n; k++) {
    const node *n = nodes + found.item[k];
    if (n->op == OP_PART) {
      s->position[found.item[k]] = s->position[n->a] + n->b;
    }
  }
  int32_t *source = ALLOC(int32_t, made.input_start[OP_MULTIPLY]);
  operands *operand = ALLOC(operands, made.n);
  for (int32_t k = 0; k < found.n; k++) {
    const int32_t i = s->position[found.item[k]];
    if (i < made.input_start[OP_MULTIPLY]) {
      source[i] = found.item[k];
    } else {
      set_operands(s, nodes + found.item[k], operand + i);
    }
  }
  made.source = source;
  made.operand = operand;
  return made;
}
