/* The hidden states of one history, given the coefficients. */
#ifndef MULTIEVENT_PATHS_H
#define MULTIEVENT_PATHS_H

#include "random.h"
#include "values.h"

typedef struct {
  evaluator *v;
  int32_t n_states, first, end;
  double *start;      /* [state] */
  double *move;       /* [occasion][from][to], arriving at that occasion with its event */
  double *ahead;      /* [occasion][state] chance of the later events, up to a factor */
  double *filtered;   /* [occasion][state] given the events so far, among states that can go on */
  int32_t *came_from; /* [occasion][state], for paths_likeliest() */
} paths;

paths *paths_new(evaluator *v);

/* Takes up a history from its first occasion to `end`, and filters it. */
void paths_load(paths *w, int32_t history, int32_t end);

/* Each of these writes `out[occasion * stride]` from `first` to `end`. */
void paths_sample(const paths *w, random_stream *stream, size_t stride, int32_t *out);
void paths_likeliest(const paths *w, size_t stride, int32_t *out);

/* The probability [state] at an occasion, given the whole history. */
void paths_smoothed(const paths *w, int32_t occasion, double *out);

#endif
