/* The likelihood, summed over what is unknown about each animal.
 *
 * - A missing covariate takes each of some values. So an animal has *variants*: histories of the
 *   engine that differ only in those values, weighted by the covariate's distribution.
 * - An animal's own random effects take each *node* of a quadrature rule. At one node they are the
 *   same for all animals, so to the engine they are ordinary coefficients, and histories pool.
 * - A small family that shares its effects counts as one animal, whose variant has several
 *   *members*. Otherwise a variant has one.
 *
 * The engine runs once at each node for the logs of its terms. Those give each animal's chances of
 * its variants and nodes, which are the weights of a second run, for the gradient. Where nothing is
 * unknown, a mixture is just its engine.
 *
 * If a model describes unmarked animals, their effects are normal among all of them, caught or not.
 * A history and its chance of being seen are then summed over the nodes *apart*, and divided after.
 */
#ifndef MULTIEVENT_MIXTURE_H
#define MULTIEVENT_MIXTURE_H

#include "blocks.h"
#include "engine.h"
#include "random.h"
#include "triangle.h"

/* A normal covariate has two coefficients, its mean and the log of its standard deviation. A
 * factor has the log odds of each other level against the last. */
typedef struct {
  int32_t n_levels;     /* 0 if it is normal */
  int32_t at;           /* its first coefficient */
  const double *value;  /* [variant], if it is normal */
  const int32_t *level; /* [variant], otherwise */
} covariate;

typedef struct {
  int32_t n_animals;            /* distinct ones */
  const double *weight;         /* [animal] */
  const int32_t *variant_start; /* [animal + 1] */
  const int32_t *member_start;  /* [variant + 1] */
  const int32_t *history;       /* [member] */
  const double *log_width;      /* [variant] added to the covariates' log densities */
  int32_t n_covariates;
  const covariate *covariates;

  block_set effects;
  int32_t n_nodes;
  const double *spacing; /* [z] of the lattice that the nodes lie on */
  const double *node;    /* [node][z] */
} unknowns;

/* The log of the weight of the node at `z`, but for a constant. This is the trapezoid rule, whose
 * error falls exponentially as the lattice gets finer. */
static inline double node_log_weight(const unknowns *u, const double *z) {
  return -dot(u->effects.n, z, z) / 2;
}

typedef struct {
  const engine *e;
  const unknowns *u;                /* or NULL */
  int32_t n_animals;                /* that weights and log-probabilities are for */
  const double *weight;             /* the data's: see mixture_weigh() */
  const int32_t *term_start, *term; /* the terms of each variant; then of its chance, if apart */
  const int32_t *each;              /* 0, 1, 2, ..., if so */
  double cost;                      /* of one evaluation, roughly in nanoseconds */
} mixture;

/* What one thread needs to evaluate a mixture. */
typedef struct {
  const mixture *m;
  int32_t threads;
  int32_t width; /* the nodes, padded to whole vectors */
  workspace **w; /* [thread] */
  const double *point;
  double *coefficients, *terms;   /* scratch [thread][coefficient] and [thread][term] */
  double *node, *node_log;        /* [node][z] and [width] */
  double *node_gradient;          /* [node][coefficient] */
  double *term_log, *term_weight; /* [term][width] */
  double *variant_log, *variant_weight;
  double *seen_log, *seen_weight, *zeros, *spare; /* [variant], for the chances of being seen */
  double *loglik;                                 /* [animal] */
  double *chance;                                 /* [variant of one animal][width] */
} mixer;

const mixture *mixture_new(const engine *e, const unknowns *u);

/* Whether threads can share out one evaluation. */
static inline bool mixture_splits(const mixture *m) { return m->e->groups || m->u; }

/* Turns weights by animal into those that mixer_evaluate() takes: mixture_n_weights() numbers. */
size_t mixture_n_weights(const mixture *m);
void mixture_weigh(const mixture *m, const double *by_animal, double *out);

mixer *mixer_new(const mixture *m, int32_t threads);

/* As engine_evaluate(). */
double mixer_evaluate(mixer *x, const double *coefficients, const double *weight, double barrier,
                      double *gradient);

/* The log-probability of each animal. */
void mixer_logliks(mixer *x, const double *coefficients, double *out);

/* The rest need unknowns, and no families. A *choice* is a variant and a node of one animal: a
 * place in `chance`. */

/* Moves the lattice by a random part of its spacing. Nodes drawn by their chances then follow the
 * continuous distribution. */
void mixer_shift(mixer *x, random_stream *stream);

/* Runs the engine at each node, for mixer_chances(). */
void mixer_prepare(mixer *x, const double *coefficients);

/* Sets the `chance` of each choice, given the animal's history, and returns how many there are. */
int32_t mixer_chances(const mixer *x, int32_t animal);

/* Writes a choice's effects into `coefficients`, and returns its history. */
int32_t mixer_take(const mixer *x, int32_t animal, int32_t choice, double *coefficients);

#endif
