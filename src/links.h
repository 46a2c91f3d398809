/* One row of a pattern in one context, as nodes: predictors, link, fixed cells, interval. */
#ifndef MULTIEVENT_LINKS_H
#define MULTIEVENT_LINKS_H

#include "graph.h"
#include "list.h"
#include "plan.h"

/* Writes the row's cells to `out`, and adds to `guards` the nodes that its link does not keep
 * positive. `occasion` places covariates that vary by animal and occasion. */
void link_row(graph *g, const plan *p, const pattern *step, int32_t from, int32_t context,
              int32_t occasion, int32_t *out, int_list *guards);

#endif
