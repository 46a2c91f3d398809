# The Horvitz-Thompson sum: each capture stands for 1 / p animals, averaged over the states or
# classes that its history allows. A `total` is one sum: an occasion, within a group and maybe a state.

#' What the sums need to know of a plan
#'
#' If detection depends on something unknown about an animal, its capture has a row for each *choice*: each
#' variant and node of src/mixture.h.
#' @param plan A plan.
#' @param group Integer vector: the group of each of the study's records.
#' @param n_groups Integer.
#' @param wanted Logical vector by occasion within group, or `TRUE`: whose captures to take.
#' @return List of `plan`; `live` (the states that can be seen, by number); `n_cells` (occasions times
#'   groups); by row, its `capture`, `record`, `occasion`, `t` (the occasion in the model's direction),
#'   `cell`, `freq`, `site` (the same where detection must be) and, with choices, `variant` and `node`; and by
#'   site, `inputs` (what detection varies by), `site_cell` and `site_node`.
#' @noRd
list_captures <- function(plan, group, n_groups, wanted = TRUE) {
  study <- plan$study
  k <- length(study$occasion)
  caught <- unname(which(study$data$events > 0L, arr.ind = TRUE))
  cell <- caught[, 2L] + k * (group[caught[, 1L]] - 1L)
  kept <- rep_len(wanted, k * n_groups)[cell]
  rows <- list(
    capture = seq_len(sum(kept)), record = caught[kept, 1L], occasion = caught[kept, 2L],
    t = match(caught[kept, 2L], study$occasion), cell = cell[kept], freq = study$data$freq[caught[kept, 1L]]
  )
  symbols <- detection_symbols(plan)
  unknown <- c(names(plan$covariates), names(study$own_groups))
  effects <- lapply(parameter_predictor(plan, "p")$effects, `[[`, "group")
  if (any(c(symbols, unlist(effects)) %in% unknown)) rows <- with_choices(rows, plan)
  inputs <- place_values(symbols, list(record = rows$filled %||% rows$record, t = rows$t), study)
  rows$site <- group_ids(c(list(rows$cell), inputs, rows["node"[!is.null(rows$node)]]), length(rows$cell))
  first <- group_firsts(rows$site)
  c(rows, list(
    plan = plan, live = which(!plan$layout$gone), n_cells = k * n_groups,
    inputs = lapply(inputs, take_rows, first), site_cell = rows$cell[first], site_node = rows$node[first]
  ))
}

#' @param rows List of vectors by capture, with its `record`.
#' @inheritParams list_captures
#' @return `rows`, each repeated for its animal's choices, with the `variant` (as in `plan_choices()`), its
#'   `filled` record and the `node`.
#' @noRd
with_choices <- function(rows, plan) {
  engine <- with_unknowns(plan)
  start <- engine$unknowns$variant_start
  history <- plan$histories$history_of[rows$record]
  n_nodes <- ncol(engine$unknowns$node)
  n_choices <- diff(start)[history] * n_nodes
  check_limit(sum(as.double(n_choices)), "variants")
  choice <- sequence.default(n_choices) - 1L
  rows <- lapply(rows, rep.int, n_choices)
  rows$variant <- rep.int(start[history], n_choices) + choice %/% n_nodes + 1L
  rows$filled <- engine$histories$variant[engine$unknowns$history[rows$variant] + 1L]
  c(rows, list(node = choice %% n_nodes + 1L))
}

#' Sort a plan's captures into the totals that a user asks for
#' @param by Character vector: covariates of animals, and "class" or "state".
#' @inheritParams list_captures
#' @return List of `captures`, `detection`, `shape`, `n_groups`, the `group` of each record and its `freq`,
#'   and the `table` of columns that name the totals.
#' @noRd
group_captures <- function(plan, by) {
  groups <- census_groups(plan, by)
  captures <- list_captures(plan, groups$of, max(groups$of))
  shape <- list(
    n_cells = captures$n_cells, n_states = if (any(by %in% cell_symbols)) length(captures$live) else 1L
  )
  labels <- plan$study$data$labels
  rows <- expand.grid(
    time = seq_along(labels), group = seq_len(max(groups$of)), state = seq_len(shape$n_states)
  )
  table <- population_labels(plan, by, groups, captures$live, rows$group, rows$state)
  list(
    captures = captures, detection = site_detection(captures), shape = shape, n_groups = max(groups$of),
    group = groups$of, freq = plan$study$data$freq,
    table = c(table, list(time = new_factor(rows$time, labels)))
  )
}

#' @inheritParams list_captures
#' @return The plan's `rules` that fix some of `p`.
#' @noRd
detection_rules <- function(plan) {
  Filter(function(rule) "p" %in% plan$layout$cells$parameter[rule$cells], plan$rules)
}

#' @inheritParams list_captures
#' @return Character vector: what `p` varies by, apart from the state or class.
#' @noRd
detection_symbols <- function(plan) {
  parts <- c(list(parameter_predictor(plan, "p")), detection_rules(plan))
  setdiff(symbols_of(do.call(c, lapply(parts, `[[`, "variables"))), cell_symbols)
}

#' Detection at each site, in each live state
#'
#' Most models never use detection at a first capture, so the fit may have no value for a site.
#' @param captures List from `list_captures()`.
#' @param plan A plan of the same model: the one whose coefficients will be used.
#' @return List of whether any site is `known`; their `quantity`, or `NULL`; and two functions that give a
#'   matrix of all sites by states: `by_site()` from values of the quantity's rows, and `value(coefficients)`.
#' @noRd
site_detection <- function(captures, plan = captures$plan) {
  n_live <- length(captures$live)
  nodes <- captures$site_node
  for (k in if (!is.null(nodes)) which(lengths(lapply(plan$effects, `[[`, "own")) > 0L)) {
    plan$effects[[k]]$open <- "node"
  }
  at <- function(sites) {
    state <- rep(captures$live, each = length(sites))
    inputs <- c(
      lapply(captures$inputs, take_rows, rep.int(sites, n_live)),
      list(state = plan$model$states[state], class = as.character(state))
    )
    tryCatch(plan_quantity(plan, "p", new_frame(inputs)), multievent_error_newdata = function(e) NULL)
  }
  # Sites that differ only in their node are one row of the quantity.
  row <- group_ids(c(list(captures$site_cell), captures$inputs), length(captures$site_cell))
  sites <- group_firsts(row)
  known <- rep.int(TRUE, length(sites))
  quantity <- if (any(known)) at(sites)
  if (is.null(quantity)) {
    for (together in split(seq_along(sites), captures$site_cell[sites])) {
      known[together] <- !is.null(at(sites[together]))
    }
    quantity <- if (any(known)) at(sites[known])
  }
  row <- replace(cumsum(known), !known, NA)[row] + sum(known) * rep(seq_len(n_live) - 1L, each = length(row))
  by_site <- function(values) {
    matrix(as.matrix(values)[cbind(row, if (NCOL(values) > 1L) nodes else 1L)], ncol = n_live)
  }
  value <- function(coefficients) {
    points <- if (is.null(nodes)) coefficients else node_points(plan, coefficients, own_nodes(captures$plan))
    by_site(if (any(known)) pmin(pmax(quantity$value(points), .Machine$double.xmin), 1) else NA_real_)
  }
  list(known = any(known), quantity = quantity, by_site = by_site, value = value)
}

#' @inheritParams site_detection
#' @param coefficients Double vector.
#' @return Double matrix of the rows of captures by live states: their probabilities, given the whole history.
#' @noRd
capture_states <- function(captures, coefficients) {
  plan <- captures$plan
  states <- function(plan, point, history, t) {
    if (length(captures$live) == 1L || length(t) == 0L) {
      return(matrix(1, length(t), length(captures$live)))
    }
    distinct <- sort(unique.default(history))
    chances <- call_paths(C_state_probabilities, plan, point, distinct)
    at <- function(state) chances[cbind(match(history, distinct), t, state)]
    matrix(vapply(captures$live, at, numeric(length(t))), length(t))
  }
  if (is.null(captures$node)) {
    return(states(plan, coefficients, plan$histories$history_of[captures$record], captures$t))
  }
  choices <- plan_choices(plan, coefficients)
  chance <- choices$chance[cbind(captures$variant, captures$node)]
  out <- matrix(0, length(chance), length(captures$live))
  plain <- plain_plan(plan)
  for (rows in split(which(chance > 1e-12), captures$node[chance > 1e-12])) {
    history <- choices$history[captures$variant[rows]]
    point <- choices$points[, captures$node[[rows[[1L]]]]]
    out[rows, ] <- chance[rows] * states(plain, point, history, captures$t[rows])
  }
  out
}

#' Draw one cell for each of some animals, among the rows and states of its capture
#' @param chances Double matrix of rows by states.
#' @param capture Integer vector by row, in runs.
#' @param each Integer vector: the capture of each animal.
#' @return Integer matrix: the row and the state of each.
#' @noRd
draw_capture_cells <- function(chances, capture, each) {
  passed <- cumsum(
    t.default(chances / group_sums(rowSums(chances), capture)[match(capture, unique(capture))])
  )
  cell <- findInterval(match(each, unique(capture)) - stats::runif(length(each), 1e-9, 1 - 1e-9), passed)
  cbind(cell %/% ncol(chances) + 1L, cell %% ncol(chances) + 1L)
}

#' Add up values in totals
#' @param x Double vector.
#' @param cell Integer vector: the occasion within group of each value.
#' @param state Integer vector: its state, counted among the live ones.
#' @param shape List of `n_cells`, and `n_states`: the live states, or 1 to pool them.
#' @return Double vector by total: cells within states.
#' @noRd
add_totals <- function(x, cell, state, shape) {
  total <- if (shape$n_states > 1L) cell + shape$n_cells * (state - 1L) else rep_len(cell, length(x))
  replace(numeric(shape$n_cells * shape$n_states), unique.default(c(total)), group_sums(c(x), c(total)))
}

#' @inheritParams site_detection
#' @param states Matrix from `capture_states()`.
#' @param p Double matrix of sites by live states, or 1 to count the captures.
#' @inheritParams add_totals
#' @return Double vector by total.
#' @noRd
horvitz_thompson <- function(captures, states, p, shape) {
  if (is.matrix(p)) p <- p[captures$site, , drop = FALSE]
  add_totals(captures$freq * states / p, captures$cell, col(states), shape)
}

#' Refuse models under which captures do not stand for the population
#' @inheritParams check_abundance_by
#' @noRd
check_countable <- function(plan, by) {
  if (!plan$model$kind %in% c("cjs", "seniority", "pradel", "multistate")) {
    abort(
      "argument", "abundance() needs a model that gives the chance of catching any live animal, such as ",
      "model_closed(), model_robust(), model_jolly_seber() or model_cjs(). A model of your own needs ",
      "`given = \"session\"` or `\"study\"`."
    )
  }
  if ("since_marking" %in% age_variables(plan, detection_symbols(plan))) {
    abort("formula", "`p` depends on `since_marking`, so it says nothing of animals that were never marked.")
  }
  for (rule in detection_rules(plan)) {
    symbols <- setdiff(symbols_of(rule$variables), c(by, "parameter"))
    symbols <- symbols[symbol_levels(symbols, plan$study$data) != "occasion"]
    if (length(symbols) > 0L && any(rule$value[plan$layout$cells$parameter[rule$cells] == "p"] == 0)) {
      abort(
        "formula", "The model fixes `p` at 0 for some values of ", listed(symbols), ", and animals that ",
        "cannot be caught cannot be counted. If that is a state or a covariate of animals, name it in `by`."
      )
    }
  }
}

#' @inheritParams list_captures
#' @return Logical vector by occasion within group: was an animal unsampled? One that was removed
#'   earlier does not count, nor does one not yet marked, unless none at all was sampled.
#' @noRd
unsampled_cells <- function(plan, group) {
  data <- plan$study$data
  seen <- !is.na(data$events) & data$events > 0L
  occasion <- col(seen)
  followed <- occasion > max.col(seen, "first") & !(data$removed & occasion > max.col(seen, "last"))
  c(t(rowsum(1 * (is.na(data$events) & followed), group) > 0 | rowsum(1 * !is.na(data$events), group) == 0))
}
