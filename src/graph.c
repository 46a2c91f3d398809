#include "graph.h"

#include <math.h>
#include <string.h>

static void set_level(const graph *g, node *made) {
  const int32_t operands[] = {made->a, made->b, made->c};
  for (int32_t i = 0; i < 3; i++) {
    made->personal = made->personal || g->node[operands[i]].personal;
  }
  for (int32_t i = 0; i < 3; i++) {
    const node *operand = g->node + operands[i];
    if (operand->personal == made->personal && operand->level >= made->level) {
      made->level = operand->level + 1;
    }
  }
}

static int32_t append(graph *g, const node made) {
  if (g->n == g->capacity) {
    g->node = host_reserve(g->node, (size_t)g->n, (size_t)g->n + 1, &g->capacity, sizeof(node));
  }
  g->node[g->n] = made;
  return g->n++;
}

static int32_t make(graph *g, const operation op, const int32_t a, const int32_t b,
                    const int32_t c) {
  if (!g->unique || op < OP_MULTIPLY) {
    const int32_t key[] = {(int32_t)op, a, b, c};
    const int32_t id = table_find(&g->known, key, 4);
    if (g->known.item[id].value >= 0) {
      return g->known.item[id].value;
    }
    g->known.item[id].value = g->n;
  }
  node made = {.a = a, .b = b, .c = c, .op = (uint8_t)op};
  if (op < OP_MULTIPLY) {
    made.personal = op >= OP_MASK;
  } else {
    set_level(g, &made);
  }
  return append(g, made);
}

graph *graph_new(void) {
  graph *g = ALLOC(graph, 1);
  graph_constant(g, 0);
  graph_constant(g, 1);
  return g;
}

int32_t graph_constant(graph *g, const double value) {
  const double unsigned_zero = value == 0 ? 0 : value;
  int32_t halves[2];
  memcpy(halves, &unsigned_zero, sizeof(halves));
  return make(g, OP_CONSTANT, halves[0], halves[1], 0);
}

double graph_constant_value(const node *constant) {
  const int32_t halves[] = {constant->a, constant->b};
  double value = 0;
  memcpy(&value, halves, sizeof(value));
  return value;
}

int32_t graph_input(graph *g, const operation op, const int32_t a, const int32_t b) {
  return make(g, op, a, b, 0);
}

double graph_operate(const operation op, const double a, const double b, const double c) {
  switch (op) {
  case OP_MULTIPLY:
    return a * b;
  case OP_ADD:
    return a + b;
  case OP_FUSED:
    return a * b + c;
  case OP_EXP:
    return exp(fabs(a) > EXP_LIMIT ? copysign(EXP_LIMIT, a) : a);
  case OP_LOG:
    return log(a);
  case OP_AGAINST:
    return 1 / (1 + a);
  case OP_SOFTPLUS:
    return fmax(a, 0) + log1p(exp(-fabs(a)));
  case OP_EXPM1:
    return expm1(a);
  default:
    return 1 / a;
  }
}

static int32_t operate(graph *g, const operation op, const int32_t a, const int32_t b,
                       const int32_t c) {
  const node *n = g->node;
  if (n[a].op == OP_CONSTANT && n[b].op == OP_CONSTANT && n[c].op == OP_CONSTANT) {
    return graph_constant(g,
                          graph_operate(op, graph_constant_value(n + a),
                                        graph_constant_value(n + b), graph_constant_value(n + c)));
  }
  const bool swap = op <= OP_FUSED && a > b;
  return make(g, op, swap ? b : a, swap ? a : b, c);
}

int32_t graph_multiply(graph *g, const int32_t a, const int32_t b) {
  if (a == ZERO || b == ZERO) {
    return ZERO;
  }
  if (a == ONE || b == ONE) {
    return a == ONE ? b : a;
  }
  return operate(g, OP_MULTIPLY, a, b, ZERO);
}

int32_t graph_add(graph *g, const int32_t a, const int32_t b) {
  if (a == ZERO || b == ZERO) {
    return a == ZERO ? b : a;
  }
  return operate(g, OP_ADD, a, b, ZERO);
}

int32_t graph_subtract(graph *g, const int32_t a, const int32_t b) {
  return graph_fused(g, graph_constant(g, -1), b, a);
}

int32_t graph_fused(graph *g, const int32_t a, const int32_t b, const int32_t c) {
  if (a == ZERO || b == ZERO) {
    return c;
  }
  if (c == ZERO) {
    return graph_multiply(g, a, b);
  }
  if (a == ONE || b == ONE) {
    return graph_add(g, a == ONE ? b : a, c);
  }
  return operate(g, OP_FUSED, a, b, c);
}

int32_t graph_unary(graph *g, const operation op, const int32_t a) {
  return operate(g, op, a, ZERO, ZERO);
}

int32_t graph_join(graph *g, const int32_t n, const int32_t *members) {
  const int32_t id = table_find(&g->lists, members, n);
  if (g->lists.item[id].value < 0) {
    node made = {.a = id, .level = 1, .op = OP_JOIN};
    for (int32_t i = 0; i < n; i++) {
      const int32_t above = g->node[members[i]].level + 1;
      made.level = above > made.level ? above : made.level;
    }
    g->lists.item[id].value = append(g, made);
  }
  return g->lists.item[id].value;
}

int32_t graph_dot(graph *g, const int32_t a, const int32_t b) {
  return make(g, OP_DOT, a, b, ZERO);
}

int32_t graph_product(graph *g, const int32_t a, const int32_t b, const int32_t c) {
  const int32_t known = g->n;
  const int32_t product = make(g, OP_PRODUCT, a, b, c);
  for (int32_t i = 0; product == known && i < g->n_rows; i++) {
    append(g, (node){.a = product, .b = i, .level = g->node[product].level, .op = OP_PART});
  }
  return product + 1;
}
