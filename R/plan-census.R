# Numbers of animals, under a model that describes the unmarked too. The engine says how many each marked
# animal stands for (src/census.h), and these are sums of that.

#' The numbers of animals in each session, group and state
#' @param plan A plan whose model `has_census()`.
#' @param by Character vector: covariates of animals, and "class" or "state".
#' @param what String: those "present"; or with entries also "entrants", or the "superpopulation".
#' @return A quantity, with the number `caught` by row at a point, and whether the row was `sampled`. With
#'   entries, the errors of a group's rows move together, and `luck(point)` is a root of their covariance.
#' @noRd
plan_census <- function(plan, by, what = "present") {
  groups <- census_groups(plan, by)
  rows <- census_rows(plan, groups, by, what)
  units <- census_units(plan, groups$of, pooled = has_entries(plan$model) || rows$alike)
  sums <- function(x, units) c(t.default(rowsum.default(units$freq * x, units$group)))[rows$order]
  lost <- removed_survivors(plan, groups$of, rows, what)
  # `f` takes a point's `take_census()`, and gives a matrix of units by a group's rows.
  at_points <- function(points, f) {
    points <- coefficient_columns(points)
    values <- lapply(item_batches(ncol(points), length(units$freq) * rows$size), function(batch) {
      taken <- take_census(plan, units$history, points[, batch, drop = FALSE], rows)
      vapply(seq_along(batch), function(k) sums(f(taken(k)), units) - lost(points[, batch[[k]]]), rows$zero)
    })
    matrix(unlist(values), length(rows$zero))
  }
  at_point <- function(point, units) take_census(plan, units$history, coefficient_columns(point), rows)(1L)
  unpooled <- census_units(plan, groups$of, pooled = FALSE)
  caught <- function(point, f = identity) sums(f(at_point(point, unpooled)$caught), unpooled)
  value <- function(points) at_points(points, function(taken) taken$stands_for)
  variance <- function(point) sums(census_variance(at_point(point, units)), units)
  list(
    table = rows$table, scale = "positive", fixed = logical(length(rows$zero)), value = value,
    gradient = function(point) numerical_slopes(plan, value, point), caught = caught, sampled = rows$sampled,
    variance = variance,
    luck = function(point) sqrt(variance(point)) * outer(rows$group, seq_len(max(rows$group)), `==`),
    least = function(point) caught(point, function(chance) chance > 1 - 1e-9),
    drawn = function(points) at_points(points, function(taken) draw_census(taken, units$freq)),
    expected = has_entries(plan$model) && what != "superpopulation"
  )
}

#' @inheritParams plan_census
#' @return List of the group `of` each record, and their `table`, in order.
#' @noRd
census_groups <- function(plan, by) {
  keys <- unclass(plan$study$data$animals)[setdiff(by, cell_symbols)]
  group <- group_ids(keys, length(plan$study$row))
  firsts <- group_firsts(group)
  if (length(keys) > 0L) firsts <- firsts[do.call(order, unname(lapply(keys, take_rows, firsts)))]
  list(of = match(group, group[firsts]), table = lapply(keys, take_rows, firsts))
}

#' The columns that name numbers of animals
#' @param groups List from `census_groups()`.
#' @param states Integer vector: the states that are counted.
#' @param group,state Integer vectors by row: its group, and its place among `states`.
#' @inheritParams plan_census
#' @return Named list of columns, in the order of `by`.
#' @noRd
population_labels <- function(plan, by, groups, states, group, state) {
  hidden <- list(
    class = new_factor(state, as.character(seq_along(states))),
    state = new_factor(state, plan$model$states[states])
  )
  c(hidden, lapply(groups$table, take_rows, group))[by]
}

#' The animals that need not be taken one by one
#' @param group Integer vector by record.
#' @param pooled Flag: do animals with the same covariates stand for as many, whatever their encounters?
#' @inheritParams plan_census
#' @return List by unit of a `history` of the plan, the `group` and the `freq`.
#' @noRd
census_units <- function(plan, group, pooled) {
  history <- plan$histories$history_of
  unit <- group_ids(list(if (pooled) history_kinds(plan)[history] else history, group), length(group))
  firsts <- group_firsts(unit)
  list(history = history[firsts], group = group[firsts], freq = group_sums(plan$study$data$freq, unit))
}

#' The rows of a census: sessions within groups within states
#' @param groups List from `census_groups()`.
#' @inheritParams plan_census
#' @return List of their `table`, whether each was `sampled`, and a `zero` for each. One group's rows are sums
#'   of the engine's `size` values: `map` is a matrix of those by these. The rest turns groups into rows
#'   (`order`), and says which values make up the `whole` superpopulation, and whether histories are all
#'   `alike`.
#' @noRd
census_rows <- function(plan, groups, by, what) {
  model <- plan$model
  session <- study_sessions(plan$study)
  n <- max(session)
  slot <- rep.int(seq_len(n * (1L + has_entries(model))), length(model$states))
  state <- rep(seq_along(model$states), each = max(slot))
  visible <- which(!plan$layout$gone & rowSums(plan$layout$shows[, -1L, drop = FALSE]) > 0)
  sessions <- switch(what, present = seq_len(n), entrants = seq_len(n)[-1L], superpopulation = NA)
  own <- expand.grid(session = sessions, state = if (any(by %in% cell_symbols)) visible else NA)
  in_slot <- function(k, session) {
    if (what == "superpopulation") k > n else k == session + n * (what != "present")
  }
  map <- outer(slot, own$session, in_slot) &
    outer(state, own$state, function(i, wanted) ifelse(is.na(wanted), i %in% visible, i == wanted))
  rows <- expand.grid(own = seq_len(nrow(own)), group = seq_len(max(groups$of)))
  order <- order(own$state[rows$own])
  rows <- rows[order, ]
  table <- population_labels(plan, by, groups, visible, rows$group, match(own$state[rows$own], visible))
  session_of <- own$session[rows$own]
  if (what != "superpopulation") table$time <- new_factor(session_of, session_labels(plan$study))
  sampled <- rowsum.default(
    t.default(rowsum.default(1 * !is.na(plan$study$data$events), groups$of)), session
  ) > 0
  list(
    table = table, zero = numeric(length(order)), order = order,
    size = length(slot), map = 1 * map, whole = if (has_entries(model)) 1 * (slot > n),
    sampled = sampled[cbind(session_of, rows$group)], alike = n == 1L && length(model$events) == 2L,
    group = rows$group, everyone = what == "superpopulation"
  )
}

#' Ask the engine about some histories
#' @param history Integer vector.
#' @param points Double matrix of coefficients by points.
#' @param rows List from `census_rows()`.
#' @inheritParams plan_census
#' @return Function of a point's number. It returns matrices of histories by one group's rows: how many
#'   animals each `stands_for`, and the chance that it was `caught` there. With entries also a vector: how
#'   many each stands for in the `whole` superpopulation.
#' @noRd
take_census <- function(plan, history, points, rows) {
  found <- call_engine(C_census, plan, list(history = history - 1L, coefficients = points))
  function(k) {
    at <- lapply(found, function(x) x[, (k - 1L) * rows$size + seq_len(rows$size), drop = FALSE])
    taken <- lapply(at, `%*%`, rows$map)
    if (!is.null(rows$whole)) taken$whole <- c(at$stands_for %*% rows$whole)
    if (rows$everyone) taken$caught <- taken$stands_for / taken$whole
    taken
  }
}

#' What one marked animal adds to the variance of a number, through the luck of being caught
#' @param taken List from `take_census()`.
#' @return Double matrix of histories by rows.
#' @noRd
census_variance <- function(taken) {
  w <- taken$stands_for
  pmax(if (is.null(taken$whole)) w * (w - 2 * taken$caught + 1) else w^2 * (1 - 1 / taken$whole), 0)
}

#' Draw how many animals the marked ones stand for. The missed are negative binomial, as under a prior 1 / N
#' @param freq Double vector by history.
#' @inheritParams census_variance
#' @return Double matrix of histories by rows: the mean number for each animal.
#' @noRd
draw_census <- function(taken, freq) {
  with_missed <- function(caught, chance) {
    some <- which(caught > 0 & chance > 0 & chance < 1)
    replace(caught, some, caught[some] + stats::rnbinom(length(some), caught[some], chance[some]))
  }
  if (!is.null(taken$whole)) {
    return(taken$stands_for / taken$whole * with_missed(freq, 1 / taken$whole) / freq)
  }
  chance <- pmin(taken$caught, 1)
  caught <- (freq %% 1) * chance + stats::rbinom(length(chance), floor(freq), chance)
  with_missed(caught, chance / taken$stands_for) / freq
}

#' With entries, the removed animals that would otherwise still be present
#' @inheritParams census_units
#' @inheritParams take_census
#' @inheritParams plan_census
#' @return Function of a point that returns their expected number by row.
#' @noRd
removed_survivors <- function(plan, group, rows, what) {
  record <- which(plan$study$data$removed)
  if (!has_entries(plan$model) || what != "present" || length(record) == 0L) {
    return(function(point) 0)
  }
  history <- plan$histories$history_of[record]
  events <- plan_events(plan)[history, , drop = FALSE]
  end <- plan$histories$end[history] + 1L
  k <- ncol(events)
  plan$histories$limit[] <- k - 1L
  spared <- with_histories(plan, replace(events, col(events) > end, NA), rep.int(k, length(end)), history)
  start <- which(!duplicated.default(study_sessions(plan$study)))
  weight <- outer(group[record], seq_len(max(group)), `==`) * plan$study$data$freq[record]
  function(point) {
    chances <- call_paths(C_state_probabilities, spared, point, spared$place)
    slots <- array(0, c(length(end), 2L * length(start), dim(chances)[[3L]]))
    slots[, seq_along(start), ] <- chances[, start, , drop = FALSE] * c(outer(end, start, `<`))
    c(crossprod(matrix(slots, length(end)) %*% rows$map, weight))[rows$order]
  }
}

#' Central differences, in steps that suit each coefficient
#' @param value Function of a matrix of coefficients by points, which returns one of rows by points.
#' @param point Double vector.
#' @inheritParams plan_census
#' @return Double matrix of rows by coefficients.
#' @noRd
numerical_slopes <- function(plan, value, point) {
  n <- length(point)
  if (n == 0L) {
    return(value(point)[, 0L, drop = FALSE])
  }
  steps <- diag(1e-5, n)
  free <- seq_len(plan$n_free)
  space <- search_space(plan)
  steps[free, free] <- 1e-5 * space$basis[free, , drop = FALSE] * rep(space$stride, each = length(free))
  values <- value(c(point) + cbind(steps, -steps))
  rises <- values[, seq_len(n), drop = FALSE] - values[, n + seq_len(n), drop = FALSE]
  rises[which(abs(rises) < 1e-13 * abs(values[, 1L]))] <- 0 # rounding
  rises %*% backsolve(2 * steps, diag(n))
}

#' @param model A model.
#' @param name String: a quantity.
#' @return Flag: is it one of the whole population, which `entry_quantity()` gives?
#' @noRd
is_census_quantity <- function(model, name) {
  has_entries(model) && (name == "entry" || isTRUE(model$derived[[name]]$census))
}

#' The superpopulation of each group, its entrants, or their shares
#' @inheritParams plan_quantity
#' @return A quantity.
#' @noRd
entry_quantity <- function(plan, name, newdata) {
  data <- plan$study$data
  complete <- Filter(Negate(anyNA), grouping_covariates(data))
  by <- union(default_groups(data, plan$model), intersect(names(newdata), names(complete)))
  quantity <- plan_census(plan, by, if (name == "entry") "entrants" else name)
  if (name == "entry") {
    entrants <- quantity$value
    total <- plan_census(plan, by, "superpopulation")$value
    group <- group_ids(quantity$table[by], length(quantity$fixed))
    share <- function(points) entrants(points) / total(points)[group, , drop = FALSE]
    quantity <- list(
      table = quantity$table, scale = "probability", value = share,
      gradient = function(point) numerical_slopes(plan, share, point)
    )
  }
  quantity$fixed <- c(quantity$value(inner_point(plan))) %in% 0
  if (is.null(newdata)) quantity else census_at(quantity, newdata, plan, name)
}

#' The rows of such a quantity that `newdata` asks for
#' @param quantity A quantity.
#' @inheritParams plan_quantity
#' @return A quantity.
#' @noRd
census_at <- function(quantity, newdata, plan, name) {
  finer <- setdiff(intersect(names(newdata), names(plan$study$data$animals)), names(quantity$table))
  if (length(finer) > 0L) {
    abort("newdata", "`", name, "` is for a whole population, so it has no value for ", listed(finer), ".")
  }
  shared <- intersect(names(newdata), names(quantity$table))
  key <- function(table, n) do.call(paste, c(list(character(n)), lapply(table[shared], as.character)))
  known <- key(quantity$table, length(quantity$fixed))
  matched <- lapply(with_plain_numbers(key(newdata, nrow(newdata))), function(key) which(known == key))
  if (any(lengths(matched) == 0L)) {
    row <- which.min(lengths(matched))
    abort(no_estimate, "`", name, "` has no estimate for row ", row, " of `newdata`.")
  }
  rows <- unlist(matched)
  at_rows <- function(part) {
    if (is.function(part)) function(at) take_rows(part(at), rows) else take_rows(part, rows)
  }
  by_row <- setdiff(names(quantity), c("table", "scale", "expected"))
  quantity[by_row] <- lapply(quantity[by_row], at_rows)
  quantity$table <- c(
    lapply(newdata, take_rows, rep.int(seq_along(matched), lengths(matched))),
    lapply(quantity$table[setdiff(names(quantity$table), shared)], take_rows, rows)
  )
  quantity
}
