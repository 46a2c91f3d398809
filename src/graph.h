/* An arithmetic circuit under construction. Equal expressions become one node and constants are
 * folded, so that each distinct link and matrix is computed once and structural zeros vanish.
 * A node comes after its operands. */
#ifndef MULTIEVENT_GRAPH_H
#define MULTIEVENT_GRAPH_H

#include "table.h"

typedef enum {
  OP_CONSTANT,
  OP_SLOT,       /* slot a of the design */
  OP_MASK,       /* 1 if the animal has event b at occasion a */
  OP_FEATURE,    /* its covariate a at occasion b */
  OP_EFFECT,     /* its random effect a */
  OP_MULTIPLY,   /* a b */
  OP_ADD,        /* a + b */
  OP_FUSED,      /* a b + c */
  OP_EXP,        /* of a, held within EXP_LIMIT */
  OP_LOG,        /* of a */
  OP_RECIPROCAL, /* 1 / a */
  OP_AGAINST,    /* 1 / (1 + a): the chance against odds of a */
  OP_SOFTPLUS,   /* log(1 + exp(a)), for any a */
  OP_EXPM1,      /* exp(a) - 1, for a near 0 too */
  /* The rest work on vectors, of `n_rows` numbers padded with zeros. They are never personal. */
  OP_JOIN,    /* a vector or matrix: the nodes of list a */
  OP_PRODUCT, /* the vector (a c) b, where matrix b has its rows and then its columns */
  OP_DOT,     /* a . b */
  OP_PART,    /* number b of product a */
  N_OPS
} operation;

enum { ZERO = 0, ONE = 1 }; /* nodes */
#define EXP_LIMIT 300.0

enum { WIDEST = 8 }; /* doubles in the widest vector of any processor */

static inline int32_t padded(const int32_t n) { return (n + WIDEST - 1) / WIDEST * WIDEST; }

typedef struct {
  int32_t a, b, c;
  int32_t level; /* above that of its operands of the same `personal` */
  uint8_t op;
  bool personal; /* depends on the animal */
} node;

typedef struct {
  node *node;
  int32_t n, capacity;
  table known, lists;
  int32_t n_rows;
  bool unique; /* the caller vouches that its expressions are new: skip the look-up */
} graph;

graph *graph_new(void);
int32_t graph_constant(graph *g, double value);
double graph_constant_value(const node *constant);
int32_t graph_input(graph *g, operation op, int32_t a, int32_t b);
int32_t graph_multiply(graph *g, int32_t a, int32_t b);
int32_t graph_add(graph *g, int32_t a, int32_t b);
int32_t graph_subtract(graph *g, int32_t a, int32_t b);
int32_t graph_fused(graph *g, int32_t a, int32_t b, int32_t c);
int32_t graph_unary(graph *g, operation op, int32_t a);
int32_t graph_join(graph *g, int32_t n, const int32_t *members);
int32_t graph_dot(graph *g, int32_t a, int32_t b);

/* Returns the product's first part, which the others follow. */
int32_t graph_product(graph *g, int32_t a, int32_t b, int32_t c);

/* The value of an operation on numbers. */
double graph_operate(operation op, double a, double b, double c);

#endif
