/* Dense matrices: the operations on vectors of graph.h, forwards and back, and those of the search.
 * Part of kernel-body.h. */

/* A product of matrices is made tile by tile, and a tile's sums stay in registers. */
enum { TILE_ROWS = 3, TILE_VECTORS = 4 };

enum { AT_ONCE = 24 }; /* vectors that are taken through one matrix together */

/* The product of a, which has `depth` columns, and b. Rows of b and of the product are padded. */
typedef struct {
  int32_t n_rows, depth, n_columns;
  const double *a, *b;
  int32_t down, across; /* how far it is in `a` to the next row, and to the next column */
} product;

INLINE vec *vectors(double *x) { return (vec *)(void *)x; }

INLINE void add_tile(const product p, const int32_t n_rows, const int32_t n_vectors,
                     const int32_t column, double *out) {
  const int32_t width = padded(p.n_columns);
  vec sum[TILE_ROWS][TILE_VECTORS];
  UNROLLED for (int32_t i = 0; i < n_rows; i++) {
    UNROLLED for (int32_t j = 0; j < n_vectors; j++) {
      sum[i][j] = vectors(out + at(i, width, column))[j];
    }
  }
  for (int32_t k = 0; k < p.depth; k++) {
    const vec *row = (const vec *)(const void *)(p.b + at(k, width, column));
    UNROLLED for (int32_t i = 0; i < n_rows; i++) {
      const double x = p.a[at(i, p.down, 0) + at(k, p.across, 0)];
      UNROLLED for (int32_t j = 0; j < n_vectors; j++) { sum[i][j] += x * row[j]; }
    }
  }
  UNROLLED for (int32_t i = 0; i < n_rows; i++) {
    UNROLLED for (int32_t j = 0; j < n_vectors; j++) {
      vectors(out + at(i, width, column))[j] = sum[i][j];
    }
  }
}

/* Each shape of tile gets code of its own. Vectors that hold nothing but padding are left out. */
INLINE void add_rows(const product p, const int32_t n_rows, double *out) {
  for (int32_t column = 0; column < p.n_columns; column += TILE_VECTORS * WIDTH) {
    switch ((p.n_columns - column + WIDTH - 1) / WIDTH) {
    case 1:
      add_tile(p, n_rows, 1, column, out);
      break;
    case 2:
      add_tile(p, n_rows, 2, column, out);
      break;
    case 3:
      add_tile(p, n_rows, 3, column, out);
      break;
    default:
      add_tile(p, n_rows, TILE_VECTORS, column, out);
    }
  }
}

TARGET static void add_product(product p, double *out) {
  for (int32_t left = p.n_rows; left > 0;) {
    const int32_t n_rows = left < TILE_ROWS ? 1 : TILE_ROWS;
    if (n_rows == 1) {
      add_rows(p, 1, out);
    } else {
      add_rows(p, TILE_ROWS, out);
    }
    p.a += at(n_rows, p.down, 0);
    out += at(n_rows, padded(p.n_columns), 0);
    left -= n_rows;
  }
}

/* out = x a, for `count` rows of x and a square matrix of `n` rows. */
INLINE void times_matrix(const int32_t count, const int32_t n, const double *x, const double *a,
                         double *out) {
  memset(out, 0, at(count, padded(n), 0) * sizeof(double));
  add_product((product){.n_rows = count,
                        .depth = n,
                        .n_columns = n,
                        .a = x,
                        .b = a,
                        .down = padded(n),
                        .across = 1},
              out);
}

/* Writes the left sides of the products from position `from` that have one matrix into the rows of
 * `x`, and returns how many it took. */
INLINE int32_t gather_products(const program *code, const int32_t from, const int32_t to,
                               const double *v, double *x) {
  const int32_t width = padded(code->n_rows);
  const int32_t rows = code->operand[from].b;
  int32_t count = 0;
  for (int32_t i = from; i < to && count < AT_ONCE && code->operand[i].b == rows; i += width) {
    multiply_arrays(width, v + code->operand[i].a, v + code->operand[i].c,
                    x + at(count++, width, 0));
  }
  return count;
}

TARGET static void forward_products(const program *code, const run r, double *v) {
  double x[AT_ONCE * MAX_STATES];
  for (int32_t i = r.from; i < r.to;) {
    const int32_t count = gather_products(code, i, r.to, v, x);
    times_matrix(count, code->n_rows, x, v + code->operand[i].b, v + i);
    i += count * padded(code->n_rows);
  }
}

TARGET static void reverse_products(const program *code, const run r, const double *v, double *d) {
  const int32_t n = code->n_rows;
  const int32_t width = padded(n);
  vec scratch[AT_ONCE * MAX_STATES / WIDTH];
  double *x = (double *)(void *)scratch;
  for (int32_t i = r.from; i < r.to;) {
    const int32_t rows = code->operand[i].b;
    const int32_t count = gather_products(code, i, r.to, v, x);
    add_product((product){.n_rows = n,
                          .depth = count,
                          .n_columns = n,
                          .a = x,
                          .b = d + i,
                          .down = 1,
                          .across = width},
                d + rows);
    times_matrix(count, n, d + i, v + at(n, width, rows), x);
    for (int32_t k = 0; k < count; k++, i += width) {
      const operands o = code->operand[i];
      for (int32_t j = 0; j < n; j += WIDTH) {
        const vec slope = load(x + at(k, width, j));
        *vectors(d + o.a + j) += slope * load(v + o.c + j);
        *vectors(d + o.c + j) += slope * load(v + o.a + j);
      }
    }
  }
}

TARGET static void forward_dense(const program *code, const run r, double *v) {
  if (r.op == OP_PRODUCT) {
    forward_products(code, r, v);
    return;
  }
  for (int32_t i = r.from; i < r.to; i++) {
    const operands o = code->operand[i];
    v[i] = r.op == OP_JOIN ? v[o.a] : dot_arrays(padded(code->n_rows), v + o.a, v + o.b);
  }
}

TARGET static void reverse_dense(const program *code, const run r, const double *v, double *d) {
  if (r.op == OP_PRODUCT) {
    reverse_products(code, r, v, d);
    return;
  }
  for (int32_t i = r.from; i < r.to; i++) {
    const operands o = code->operand[i];
    if (r.op == OP_JOIN) {
      d[o.a] += d[i];
    } else {
      add_array(padded(code->n_rows), d[i], v + o.b, d + o.a);
      add_array(padded(code->n_rows), d[i], v + o.a, d + o.b);
    }
  }
}

TARGET static void times_symmetric(const int32_t n, const double *a, const double *x, double *out) {
  times_matrix(1, n, x, a, out);
}

/* The directions are orthogonal, so the products of several can overlap in time. */
TARGET static void stretch_array(const int32_t n, const int32_t rank, const double *u,
                                 const double *by, double *x) {
  for (int32_t from = 0; from < rank; from += AT_ONCE) {
    const int32_t count = rank - from < AT_ONCE ? rank - from : AT_ONCE;
    double amount[AT_ONCE];
    for (int32_t k = 0; k < count; k++) {
      amount[k] = by[from + k] * dot_arrays(n, u + at(from + k, n, 0), x);
    }
    add_product((product){.n_rows = 1,
                          .depth = count,
                          .n_columns = n,
                          .a = amount,
                          .b = u + at(from, n, 0),
                          .across = 1},
                x);
  }
}

TARGET static void revise_symmetric(const int32_t n, const double by, const double *x,
                                    const double *y, double *a) {
  vec *cell = vectors(a);
  for (int32_t i = 0; i < n; i++) {
    const vec own_x = spread(x[i]);
    const vec own_y = spread(y[i]);
    for (int32_t j = 0; j < padded(n); j += WIDTH, cell++) {
      *cell = by * *cell + (own_x * load(y + j) + own_y * load(x + j));
    }
  }
}
