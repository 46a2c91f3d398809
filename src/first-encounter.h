/* The first encounter is conditioned on the animal being seen. Each event step is conditioned on
 * leading to an event other than 0, so that detection cancels in the patterns themselves: it is
 * then not needed at that occasion, and may be 0 there. */
#ifndef MULTIEVENT_FIRST_ENCOUNTER_H
#define MULTIEVENT_FIRST_ENCOUNTER_H

#include "plan.h"

typedef enum {
  FIRST_NEVER,  /* the row leads to event 0 alone */
  FIRST_SINGLE, /* one cell can lead to a sighting: it becomes 1 */
  FIRST_KEPT,   /* every cell is sure to: the row stays as it is */
  FIRST_RATIO   /* the row is weighted by the chance of a sighting, and rescaled */
} first_mode;

typedef struct {
  first_mode mode;
  bool sure; /* a sighting is certain from this row */
} first_rule;

/* [row] of all steps; set for the event steps. */
const first_rule *first_rules(const structure *model);

/* The rule that follows column `to` of event step `k`. */
first_rule first_rule_after(const structure *model, const first_rule *rules, int32_t k, int32_t to);

#endif
