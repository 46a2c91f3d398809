/* Which rows of which matrices the marked animals can reach, whatever they do once released. */
#ifndef MULTIEVENT_REACH_H
#define MULTIEVENT_REACH_H

#include "plan.h"

/* Adds to the zeroed `exposure` [row][context] a rough count of the animals that use each row,
 * positive wherever one can. Needs the plan's model, histories, contexts and fixed values.
 * `state_of` [event] is the state that a first event reveals, used if the state is given. */
void reach_exposure(const plan *p, const int32_t *state_of, double *exposure);

/* The triangular factor [context][row][column] of the columns (1, features) over the animals and
 * occasions that `stage_used` draws on, in each context. `factor` starts zeroed. */
void reach_feature_factor(const plan *p, stage stage_used, double *factor);

#endif
