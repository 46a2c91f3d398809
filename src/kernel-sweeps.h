/* A program's forward and reverse sweeps, for numbers or for lanes. Part of kernel-body.h, which
 * defines REAL, PARTS (REALs in a value), SWEEP(name), CLEAR (of a used adjoint), EXP_RUN, LOG_RUN,
 * EXP_SLOPE, OPERATE (a rare operation, number by number) and DENSE (one that lanes lack). */

#define AT_POSITION(n, ...)                                                                        \
  {                                                                                                \
    const operands o = code->operand[n];                                                           \
    UNROLLED for (ptrdiff_t part = 0; part < PARTS; part++) {                                      \
      const ptrdiff_t i = (n)*PARTS + part;                                                        \
      const ptrdiff_t a = (ptrdiff_t)o.a * PARTS + part;                                           \
      const ptrdiff_t b = (ptrdiff_t)o.b * PARTS + part;                                           \
      const ptrdiff_t c = (ptrdiff_t)o.c * PARTS + part;                                           \
      (void)b, (void)c;                                                                            \
      __VA_ARGS__;                                                                                 \
    }                                                                                              \
  }

#define EACH(...)                                                                                  \
  for (ptrdiff_t n = r.from; n < r.to; n++)                                                        \
  AT_POSITION(n, __VA_ARGS__)

#define BACK(...)                                                                                  \
  for (ptrdiff_t n = r.to - 1; n >= r.from; n--)                                                   \
  AT_POSITION(n, const REAL g = d[i]; CLEAR(d[i]); __VA_ARGS__)

TARGET static void SWEEP(forward)(const program *restrict code, REAL *restrict v) {
  for (int32_t k = 0; k < code->n_runs; k++) {
    const run r = code->runs[k];
    switch (r.op) {
    case OP_MULTIPLY:
      EACH(v[i] = v[a] * v[b])
      break;
    case OP_ADD:
      EACH(v[i] = v[a] + v[b])
      break;
    case OP_FUSED:
      EACH(v[i] = v[a] * v[b] + v[c])
      break;
    case OP_EXP:
      EXP_RUN
      break;
    case OP_LOG:
      LOG_RUN
      break;
    case OP_SOFTPLUS:
    case OP_EXPM1:
      EACH(v[i] = OPERATE(r.op, v[a]))
      break;
    case OP_RECIPROCAL:
      EACH(v[i] = 1 / v[a])
      break;
    case OP_AGAINST:
      EACH(v[i] = 1 / (1 + v[a]))
      break;
    default:
      DENSE(forward_dense(code, r, v));
    }
  }
}

TARGET static void SWEEP(reverse)(const program *restrict code, const REAL *restrict v,
                                  REAL *restrict d) {
  for (int32_t k = code->n_runs - 1; k >= 0; k--) {
    const run r = code->runs[k];
    switch (r.op) {
    case OP_MULTIPLY:
      BACK(d[a] += g * v[b]; d[b] += g * v[a])
      break;
    case OP_ADD:
      BACK(d[a] += g; d[b] += g)
      break;
    case OP_FUSED:
      BACK(d[a] += g * v[b]; d[b] += g * v[a]; d[c] += g)
      break;
    case OP_EXP:
      BACK(d[a] += g * EXP_SLOPE(v[a], v[i]))
      break;
    case OP_LOG:
      BACK(d[a] += g / v[a])
      break;
    case OP_SOFTPLUS:
      BACK(d[a] -= g * OPERATE(OP_EXPM1, -v[i]))
      break;
    case OP_EXPM1:
      BACK(d[a] += g * (v[i] + 1))
      break;
    case OP_RECIPROCAL:
    case OP_AGAINST:
      BACK(d[a] -= g * v[i] * v[i])
      break;
    default:
      DENSE(reverse_dense(code, r, v, d));
    }
  }
}

#undef AT_POSITION
#undef EACH
#undef BACK
#undef CLEAR
#undef REAL
#undef PARTS
#undef SWEEP
#undef EXP_RUN
#undef LOG_RUN
#undef EXP_SLOPE
#undef OPERATE
#undef DENSE
