# `just_seen` is decided by an animal's own encounters, so other histories of the same animal have other
# values. Each profile at each occasion therefore has four *branches*: the contexts of an animal that was, or
# was not, seen at the occasion before and at this one. The first decides its event, and the second the
# interval that follows. Whatever histories the engine is given, real or not, each takes its own branches.
#
# `recapture` works in the same way, but an encounter *lasts* to the end of its closed session, and no longer.

# By branch: was the animal seen at the occasion before, and at this one?
branch_encounters <- cbind(c(FALSE, TRUE, FALSE, TRUE), c(FALSE, FALSE, TRUE, TRUE))

# What a history that an animal might have had counts for, beside its real one.
supposed_weight <- 0.005

#' Was each animal seen when it was last looked for? An unsampled occasion changes nothing
#' @param events Raw matrix of occasions by histories, as the engine has them.
#' @param lasting Vector from `lasting_encounters()`.
#' @return Logical matrix of the same shape.
#' @noRd
seen_so_far <- function(events, lasting) {
  unsampled <- events == as.raw(255L)
  seen <- events != as.raw(0L) & !unsampled
  for (t in seq_len(nrow(seen))[-1L]) {
    seen[t, ] <- seen[t, ] | (lasting[t - 1L] %||% unsampled[t, ]) & seen[t - 1L, ]
  }
  seen & (lasting %||% TRUE)
}

#' @inheritParams check_past_known
#' @inheritParams study_sessions
#' @return `NULL` unless the model uses `recapture`. Then a logical vector by occasion: is the next one of the
#'   same session?
#' @noRd
lasting_encounters <- function(study, variables) {
  used <- unique(unlist(lapply(variables, function(x) x$symbols[x$levels == "encounters"])))
  if (length(used) > 1L) abort("formula", "A model can use `recapture` or `just_seen`, but not both.")
  if (identical(used, "recapture")) {
    lasting <- c(diff(study_sessions(study)) == 0L, FALSE)
    if (!any(lasting)) {
      abort("formula", "`recapture` is for closed sessions, and the data have none. Use `just_seen`.")
    }
    lasting
  }
}

#' @param t Integer vector: occasions, from 0 for before the study.
#' @inheritParams marked_at
#' @return Logical vector.
#' @noRd
seen_at <- function(study, i, t) rbind(FALSE, seen_so_far(study$scan$events, study$lasting))[cbind(t + 1L, i)]

#' @param symbols Character vector.
#' @inheritParams marked_at
#' @return Flag: do the animal's own encounters decide any of them?
#' @noRd
follows_encounters <- function(symbols, study) "encounters" %in% symbol_levels(symbols, study$data)

#' @param cells The layout's cells.
#' @param cell Integer vector.
#' @return Logical vector: does each belong to the interval after its context's occasion?
#' @noRd
over_interval <- function(cells, cell) stage_names[cells$stage[cell]] == "transition"

#' `just_seen` at some places: seen at an interval's start, for the interval and for the event that ends it
#' @inheritParams place_values
#' @return Logical vector.
#' @noRd
just_seen_at <- function(places, study, cells) {
  start <- places$t - cells$shift[places$cell] - !over_interval(cells, places$cell)
  places[["just_seen"]] %||% seen_at(study$filled %||% study, places$record, start)
}

#' Refuse `since_marking` and `just_seen` where they have no meaning
#' @param variables List of variables from `read_variable()`.
#' @param model A model.
#' @noRd
check_past_known <- function(variables, model) {
  for (variable in variables) {
    past <- variable$symbols[variable$levels %in% c("age", "encounters")]
    if (length(past) > 0L && (model$reversed || model$given == "ever_seen")) {
      abort(
        "formula", "`", origin_text(variable$origin), "` uses ", listed(past), ", which follows animals ",
        "forwards from their first capture. This model also looks back before it. Use model_cjs()."
      )
    }
    if ("recapture" %in% past && any(over_interval(model_layout(model)$cells, variable$origin$cells))) {
      abort(
        "formula", "`", origin_text(variable$origin), "` cannot use `recapture`, which is for events alone."
      )
    }
    if ("encounters" %in% variable$levels && !is.null(variable$origin$rule)) {
      abort(
        "formula", "`", origin_text(variable$origin), "` lets an encounter decide what is possible next, ",
        "which only states can do. See vignette(\"own-model\") for a state of \"just caught\"."
      )
    }
  }
}

#' Number the contexts, and split them into branches if the model uses `just_seen`
#' @param id Integer vector by profile and occasion: equal where all else is.
#' @param record,t Integer vectors of the same length.
#' @inheritParams find_contexts
#' @return List of the context `of` each element, the element or `place` that stands for each context, and
#'   maybe `branches`: a list of the context `of` each element and branch, and by context its `seen`, as in
#'   `branch_encounters`. The contexts that real animals meet come first.
#' @noRd
branch_contexts <- function(id, record, t, variables, plan) {
  cells <- unlist(lapply(variables, function(x) if ("encounters" %in% x$levels) x$origin$cells))
  if (length(cells) == 0L) {
    return(list(of = id, place = group_firsts(id)))
  }
  n <- length(id)
  real <- cbind(seen_at(plan$study, record, t - 1L), seen_at(plan$study, record, t))
  seen <- rbind(real, branch_encounters[rep(1:4, each = n), ])
  used <- unique.default(1L + over_interval(plan$layout$cells, cells))
  of <- group_ids(list(rep.int(id, 5L), seen[, used]), 5L * n)
  firsts <- group_firsts(of)
  list(
    of = of[seq_len(n)], place = (firsts - 1L) %% n + 1L,
    branches = list(of = matrix(of[-seq_len(n)], n), seen = seen[firsts, , drop = FALSE])
  )
}

#' @param plan A plan.
#' @return Flag: does its model use `just_seen`?
#' @noRd
has_branches <- function(plan) "branches" %in% names(plan$contexts)

#' @inheritParams has_branches
#' @return Integer vector by history: equal if their profiles differ only by their encounters.
#' @noRd
profile_kinds <- function(plan) {
  if (!has_branches(plan)) {
    return(plan$histories$profile)
  }
  n <- plan$contexts$n_profiles
  group_ids(list(matrix(plan$contexts$branches$of[, 1L], n, byrow = TRUE)), n)[plan$histories$profile + 1L]
}

#' Histories in which the same animals are seen at some of the sampled occasions that are not given
#' @param seen Logical vector, recycled over each animal's sampled occasions.
#' @inheritParams has_branches
#' @return Raw matrix of occasions by histories.
#' @noRd
supposed_events <- function(plan, seen) {
  events <- plan$histories$events
  from <- window_starts(plan, plan$histories$first + 1L) + !by_session(plan$model)
  later <- row(events) >= from[col(events)] & events != as.raw(255L)
  replace(events, later, as.raw(seen[(sequence.default(colSums(later)) - 1L) %% length(seen) + 1L]))
}

#' Roughly how many animals use each row of the patterns in each context, whatever their encounters
#' @param plan The plan so far, with its contexts and fixed values.
#' @return Double matrix of contexts by rows, positive wherever an animal can be.
#' @noRd
plan_exposure <- function(plan) {
  exposure <- count_exposure(plan)
  # These four histories take every branch that any can.
  for (seen in if (has_branches(plan)) list(FALSE, TRUE, c(FALSE, TRUE), c(TRUE, FALSE))) {
    plan$encounters <- supposed_events(plan, seen)
    exposure <- exposure + supposed_weight * count_exposure(plan)
  }
  exposure
}

#' The same, for the encounters that the animals have
#' @inheritParams plan_exposure
#' @return As `plan_exposure()`.
#' @noRd
count_exposure <- function(plan) call_engine(C_exposure, plan, list(state_of = plan$layout$state_of - 1L))

#' Give the engine the contexts that the plan's present histories lead to
#' @param branching Flag: the encounters are yet to be simulated. Each history then gets the profile of an
#'   animal that is never seen again, and after it that of one that always is.
#' @inheritParams has_branches
#' @return A plan for the engine alone.
#' @noRd
with_own_branches <- function(plan, branching) {
  if (!has_branches(plan)) {
    return(plan)
  }
  set <- plan$histories
  k <- nrow(set$events)
  contexts_met <- function(events) {
    seen <- seen_so_far(events, plan$study$lasting)
    branch <- 1L + rbind(FALSE, seen[-k, , drop = FALSE]) + 2L * seen
    matrix(plan$contexts$branches$of[cbind(rep(set$profile * k, each = k) + seq_len(k), c(branch))], k)
  }
  of <- if (branching) {
    rbind(contexts_met(supposed_events(plan, FALSE)), contexts_met(supposed_events(plan, TRUE)))
  } else {
    contexts_met(plan[["encounters"]] %||% set$events)
  }
  # Neighbours that came from one profile and meet the same contexts still share one.
  n <- ncol(of)
  new <- c(TRUE, diff(set$profile) != 0L | colSums(of[, -1L, drop = FALSE] != of[, -n, drop = FALSE]) > 0L)
  plan$histories$profile <- (cumsum(new) - 1L) * (1L + branching)
  from <- rep(set$profile[new], each = 1L + branching)
  of <- c(of[, new])
  if (by_session(plan$model)) {
    # The profiles of animals that are never seen come last.
    of <- c(of, plan$contexts$branches$of[, 1L])
    own <- length(from)
    from <- c(from, seq_len(plan$contexts$n_profiles) - 1L)
    plan$contexts[c("unmarked", "removal")] <- list(own + from, plan$contexts$removal[, from + 1L])
  }
  plan$contexts[c("n_profiles", "of")] <- list(length(from), of - 1L)
  plan
}
