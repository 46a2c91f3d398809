/* One kernel. The file that includes this defines WIDTH (doubles in a vector), TARGET (the
 * functions' attribute) and KERNEL_NAME. Sums run lane by lane, in one order for every WIDTH. */
#include "kernel-math.h"
#include "kernel.h"

/* GCC on Windows aligns the stack to 16 bytes only, yet stores wider vectors there by moves that
 * demand more. So the assembler is told to take each of those for its unaligned twin, which is as
 * fast. .ci/stages/other-systems checks that none is left. */
#if WIDTH > 2 && defined(_WIN32) && !defined(__clang__)
#define TAKE_FOR(aligned, twin) ".macro " aligned " all:vararg\n" twin " \\all\n.endm\n"
__asm__(TAKE_FOR("vmovapd", "vmovupd") TAKE_FOR("vmovaps", "vmovups") TAKE_FOR("vmovdqa", "vmovdqu")
            TAKE_FOR("vmovdqa32", "vmovdqu32") TAKE_FOR("vmovdqa64", "vmovdqu64"));
#endif

enum { VECTORS = LANES / WIDTH, SUMS = WIDEST / WIDTH };

TARGET static void exp_array(const int32_t n, double *x) {
  for (int32_t i = 0; i < n; i += WIDTH) {
    const vec y = vec_exp(load(x + i));
    memcpy(x + i, &y, sizeof(y));
  }
}

TARGET static void log_array(const int32_t n, double *x) {
  for (int32_t i = 0; i < n; i += WIDTH) {
    const vec y = vec_log(load(x + i));
    memcpy(x + i, &y, sizeof(y));
  }
}

/* Of WIDEST numbers: the second half is added to the first, until one is left. */
INLINE double sum_parts(const vec *x) {
#if WIDTH == 2
  const vec y = (x[0] + x[2]) + (x[1] + x[3]);
  return y[0] + y[1];
#elif WIDTH == 4
  const vec y = x[0] + x[1];
  return (y[0] + y[2]) + (y[1] + y[3]);
#else
  const vec y = x[0];
  return ((y[0] + y[4]) + (y[2] + y[6])) + ((y[1] + y[5]) + (y[3] + y[7]));
#endif
}

INLINE double sum_lanes(const vec *x) {
  vec sum[SUMS] = {{0}};
  UNROLLED for (int32_t part = 0; part < VECTORS; part++) { sum[part % SUMS] += x[part]; }
  return sum_parts(sum);
}

TARGET static double dot_arrays(const int32_t n, const double *x, const double *y) {
  vec sum[SUMS] = {{0}};
  for (int32_t i = 0; i < n; i += WIDEST) {
    UNROLLED for (int32_t part = 0; part < SUMS; part++) {
      sum[part] += load(x + at(part, WIDTH, i)) * load(y + at(part, WIDTH, i));
    }
  }
  return sum_parts(sum);
}

TARGET static void add_array(const int32_t n, const double a, const double *x, double *y) {
  for (int32_t i = 0; i < n; i += WIDTH) {
    const vec sum = load(y + i) + a * load(x + i);
    memcpy(y + i, &sum, sizeof(sum));
  }
}

TARGET static void multiply_arrays(const int32_t n, const double *x, const double *y, double *out) {
  for (int32_t i = 0; i < n; i += WIDTH) {
    const vec product = load(x + i) * load(y + i);
    memcpy(out + i, &product, sizeof(product));
  }
}

#include "kernel-dense.h"

/* What these write past a run is overwritten by the runs that follow. */
#define REAL double
#define PARTS 1
#define CLEAR(x)
#define SWEEP(name) name##_numbers
#define EXP_RUN EACH(v[i] = v[a]) exp_array(r.to - r.from, v + r.from);
#define LOG_RUN EACH(v[i] = v[a]) log_array(r.to - r.from, v + r.from);
#define EXP_SLOPE(x, y) (fabs(x) <= EXP_LIMIT ? (y) : 0)
#define OPERATE(op, x) graph_operate(op, x, 0, 0)
#define DENSE(call) call
#include "kernel-sweeps.h"

#define REAL vec
#define PARTS VECTORS
#define CLEAR(x) (x) = spread(0)
#define SWEEP(name) name##_lanes
#define EXP_RUN EACH(v[i] = vec_exp(v[a]))
#define LOG_RUN EACH(v[i] = vec_log(v[a]))
#define EXP_SLOPE(x, y) vec_exp_slope(x, y)
#define OPERATE(op, x) vec_operate(op, x)
#define DENSE(call) break
#include "kernel-sweeps.h"

INLINE vec gather(const double *from, const int32_t *i) {
#if WIDTH == 2
  return (vec){from[i[0]], from[i[1]]};
#elif WIDTH == 4
  return (vec){from[i[0]], from[i[1]], from[i[2]], from[i[3]]};
#else
  return (vec){from[i[0]], from[i[1]], from[i[2]], from[i[3]],
               from[i[4]], from[i[5]], from[i[6]], from[i[7]]};
#endif
}

/* The derivative of weight * log(x). A term without weight has none, even where it is 0. */
INLINE vec log_slope(const vec weight, const vec x) {
  return choose((bits)(weight != 0), weight / x, spread(0));
}

TARGET static double sum_logs(const int32_t n, const int32_t *position, const double *weight,
                              const double *value, double *adjoint) {
  vec sum[SUMS] = {{0}};
  for (int32_t i = 0; i < n; i += WIDTH) {
    const vec x = gather(value, position + i);
    const vec w = load(weight + i);
    sum[i / WIDTH % SUMS] += w * vec_log(x);
    if (adjoint) {
      double slope[WIDTH];
      const vec quotient = log_slope(w, x);
      memcpy(slope, &quotient, sizeof(slope));
      for (int32_t lane = 0; lane < WIDTH; lane++) {
        adjoint[position[i + lane]] = slope[lane];
      }
    }
  }
  return sum_parts(sum);
}

INLINE void load_block(const lane_task *task, const int32_t block, vec *v) {
  const lane_group *group = task->group;
  const int32_t *start = group->code.input_start;
  const int32_t n_masks = start[OP_MASK + 1] - start[OP_MASK];
  const int32_t n_features = start[OP_FEATURE + 1] - start[OP_FEATURE];
  const int32_t n_effects = start[OP_EFFECT + 1] - start[OP_EFFECT];
  const uint16_t *masks = group->masks + at(block, n_masks, 0);
  /* Both halves of a lane test its bit, since the oldest processors cannot compare whole lanes. */
  half_bits own = {0};
  UNROLLED for (int32_t half = 0; half < 2 * WIDTH; half++) {
    own[half] = 1U << (unsigned)(half / 2);
  }
  for (int32_t i = 0; i < n_masks; i++) {
    const half_bits mask = (half_bits){0} + masks[i];
    UNROLLED for (int32_t part = 0; part < VECTORS; part++) {
      const half_bits bit = own << (unsigned)(part * WIDTH);
      v[at(start[OP_MASK] + i, VECTORS, part)] =
          (vec)((bits)((mask & bit) == bit) & (bits)spread(1));
    }
  }
  memcpy(v + at(start[OP_FEATURE], VECTORS, 0), group->features + at(block, n_features * LANES, 0),
         at(n_features, LANES, 0) * sizeof(double));
  const int32_t *effects = group->coefficients + at(block, n_effects * LANES, 0);
  for (int32_t i = 0; i < n_effects * VECTORS; i++) {
    v[at(start[OP_EFFECT], VECTORS, i)] = gather(task->coefficients, effects + at(i, WIDTH, 0));
  }
}

/* Returns the sum of the logs at `positions`, and adds `weight` times their derivatives to `d`. */
INLINE vec block_logs(const int_list *positions, const int32_t part, const vec weight, const vec *v,
                      vec *d) {
  vec sum = {0};
  for (int32_t k = 0; k < positions->n; k++) {
    const size_t i = at(positions->item[k], VECTORS, part);
    sum += vec_log(v[i]);
    d[i] += log_slope(weight, v[i]);
  }
  return sum;
}

TARGET static double run_lanes(const lane_task *task) {
  const lane_group *group = task->group;
  const program *code = &group->code;
  const int32_t n_shared = code->input_start[OP_CONSTANT + 1];
  const int32_t n_effects = code->input_start[OP_EFFECT + 1] - code->input_start[OP_EFFECT];
  vec *v = (vec *)(void *)task->value;
  vec *d = (vec *)(void *)task->adjoint;
  for (int32_t i = 0; i < n_shared * VECTORS; i++) {
    v[i] = spread(task->shared[group->shared[i / VECTORS]]);
  }
  /* The reverse sweep leaves the operations' adjoints at 0 again; those of data are never read. */
  memset(d, 0, at(code->n, VECTORS, 0) * sizeof(vec));
  vec total[VECTORS] = {{0}};
  for (int32_t block = task->from; block < task->to; block++) {
    load_block(task, block, v);
    forward_lanes(code, v);
    for (int32_t part = 0; part < VECTORS; part++) {
      const size_t lane = at(group->first_block + block, LANES, part * WIDTH);
      const vec weight = load(task->weight + lane);
      const vec loglik = block_logs(&group->factors, part, weight, v, d);
      total[part] += weight * loglik;
      if (task->loglik) {
        memcpy(task->loglik + lane, &loglik, sizeof(loglik));
      }
      if (task->barrier >= 0) {
        const vec guard = weight * task->barrier;
        total[part] += guard * block_logs(&group->guards, part, guard, v, d);
      }
    }
    if (task->shared_gradient) {
      reverse_lanes(code, v, d);
      vec *effects = d + at(code->input_start[OP_EFFECT], VECTORS, 0);
      memcpy(task->effect_gradient + at(block, n_effects * LANES, 0), effects,
             at(n_effects, LANES, 0) * sizeof(double));
      memset(effects, 0, at(n_effects, LANES, 0) * sizeof(double));
    }
  }
  for (int32_t i = 0; task->shared_gradient && i < n_shared; i++) {
    task->shared_gradient[i] = sum_lanes(d + at(i, VECTORS, 0));
  }
  return sum_lanes(total);
}

#include "kernel-mix.h"

const kernel *KERNEL_NAME(void) {
  static const kernel functions = {.forward = forward_numbers,
                                   .reverse = reverse_numbers,
                                   .exp = exp_array,
                                   .log = log_array,
                                   .sum_logs = sum_logs,
                                   .lanes = run_lanes,
                                   .mix = mix_animals,
                                   .dot = dot_arrays,
                                   .add = add_array,
                                   .multiply = multiply_arrays,
                                   .stretch = stretch_array,
                                   .times = times_symmetric,
                                   .revise = revise_symmetric};
  return &functions;
}
