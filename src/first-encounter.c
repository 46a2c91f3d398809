#include "first-encounter.h"

first_rule first_rule_after(const structure *model, const first_rule *rules, const int32_t k,
                            const int32_t to) {
  if (k + 1 < model->stage_start[STAGE_EVENT + 1]) {
    return rules[model->step[k + 1].first_row + to];
  }
  return (first_rule){.mode = to == 0 ? FIRST_NEVER : FIRST_KEPT, .sure = to != 0};
}

static first_rule row_rule(const structure *model, const first_rule *rules, const int32_t k,
                           const int32_t from) {
  const pattern *step = model->step + k;
  int32_t n_seen = 0;
  bool sure = true;
  for (int32_t to = 0; to < step->n_to; to++) {
    if (step->code[at(from, step->n_to, to)] != CELL_IMPOSSIBLE) {
      const first_rule next = first_rule_after(model, rules, k, to);
      n_seen += next.mode != FIRST_NEVER;
      sure = sure && next.sure;
    }
  }
  if (n_seen <= 1) {
    return (first_rule){.mode = n_seen ? FIRST_SINGLE : FIRST_NEVER, .sure = sure && n_seen};
  }
  return (first_rule){.mode = sure ? FIRST_KEPT : FIRST_RATIO, .sure = sure};
}

const first_rule *first_rules(const structure *model) {
  first_rule *rules = ALLOC(first_rule, model->n_rows);
  const int32_t *start = model->stage_start;
  for (int32_t k = start[STAGE_EVENT + 1] - 1; k >= start[STAGE_EVENT]; k--) {
    for (int32_t from = 0; from < model->step[k].n_from; from++) {
      rules[model->step[k].first_row + from] = row_rule(model, rules, k, from);
    }
  }
  return rules;
}
