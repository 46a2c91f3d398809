# Calls into C, and the errors that come back.

kernel_names <- c("portable", "avx2", "avx512")

# The most operations that pooled histories may take; past it, animals go in vector lanes.
pooling_budget <- 6000000L

#' @param routine A registered C routine.
#' @param plan A plan, or as much of it as the routine needs.
#' @param args Named list of its other arguments.
#' @param with_plan Flag: does the routine take the plan?
#' @return What the routine returns.
#' @noRd
call_engine <- function(routine, plan, args, with_plan = TRUE) {
  if (with_plan) plan <- with_own_branches(with_unknowns(plan), isTRUE(args$branching))
  # The routine is known only at run time, when R checks it against its registration.
  withCallingHandlers(
    do.call(".Call", if (with_plan) alist(routine, plan, args) else alist(routine, args)),
    multievent_engine_failure = function(failure) explain_failure(failure, plan)
  )
}

#' The arguments of routines that build an engine
#' @param threads Integer.
#' @param ... Further named arguments.
#' @return Named list.
#' @noRd
engine_args <- function(threads, ...) {
  kernel <- check_choice(getOption("multievent.kernel", "avx512"), "multievent.kernel", kernel_names)
  list(
    threads = threads, kernel = match(kernel, kernel_names) - 1L,
    budget = as.integer(getOption("multievent.pooling_budget", pooling_budget)), ...
  )
}

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  # A child that loads the package itself may still come from a parent that has used OpenMP.
  forked <- get0("isChild", asNamespace("parallel"), ifnotfound = function() FALSE)
  process$id <- if (!forked()) Sys.getpid()
  options(marginaleffects_model_classes = union(getOption("marginaleffects_model_classes"), "multievent_fit"))
}

#' @param threads The user's argument.
#' @return Integer; 1 in a forked process, where OpenMP can hang.
#' @noRd
check_threads <- function(threads = getOption("multievent.threads", 2L)) {
  threads <- check_count(threads, "threads")
  if (identical(process$id, Sys.getpid())) threads else 1L
}

#' @inheritParams call_engine
#' @param coefficients Double vector, or a matrix with a column for each point.
#' @param barrier Number: how hard the walls of links repel. See src/engine.h.
#' @inheritParams engine_args
#' @return List of `loglik` (by point) and `gradient` (coefficients by points).
#' @noRd
plan_loglik <- function(plan, coefficients, threads = 1L, barrier = 0) {
  args <- engine_args(threads, coefficients = coefficient_columns(coefficients), barrier = barrier)
  call_engine(C_loglik, with_families(plan), args)
}

#' @inheritParams plan_loglik
#' @return Double matrix of the plan's distinct histories by points: each one's log-probability.
#' @noRd
plan_history_logliks <- function(plan, coefficients, threads = 1L) {
  call_engine(C_history_logliks, plan, engine_args(threads, coefficients = coefficient_columns(coefficients)))
}

#' Check long histories against a slower calculation in logs
#'
#' The engine rescales all states together. So a state is lost if it becomes 1e308 times less likely
#' than another, which matters only if the rest of the history then favours it as strongly.
#' @param coefficients Double vector.
#' @inheritParams plan_loglik
#' @noRd
check_no_underflow <- function(plan, coefficients) {
  is_long <- function(set) set$end - set$first > 100L
  if (sum(!plan$layout$gone) < 2L || !any(is_long(plan$histories))) {
    return(invisible())
  }
  plan <- plain_plan(plan)
  set <- plan$histories
  long <- which(is_long(set))
  coefficients <- coefficient_columns(coefficients)
  careful <- call_engine(C_careful_logliks, plan, list(history = long - 1L, coefficients = coefficients))
  lost <- long[which(abs(careful - plan_history_logliks(plan, coefficients)[long]) > 1e-6)]
  if (length(lost) > 0L) {
    abort(
      "limit", "The likelihood of ", study_animal(plan$study, set$record[[lost[[1L]]]]), " cannot be ",
      "computed accurately: one part of its history all but rules out a state or class that another part ",
      "demands. Let animals move between the states, or let the parameters change with time."
    )
  }
}

#' @inheritParams plan_loglik
#' @return Double matrix.
#' @noRd
coefficient_columns <- function(coefficients) {
  if (is.matrix(coefficients)) coefficients else matrix(as.double(coefficients), ncol = 1L)
}

#' Called from C
#' @param kind String.
#' @param field String: the part of a damaged plan.
#' @param place Integer vector: a history or record, an occasion, and a detail.
#' @noRd
signal_engine_failure <- function(kind, field, place) {
  if (kind == "damaged") {
    abort("object", "A model, histories or fit object is damaged: the engine found `", field, "` unsound.")
  }
  if (kind == "size") abort("limit", "This model and these data are too large for the engine.")
  stop(errorCondition(kind, kind = kind, place = place, class = "multievent_engine_failure"))
}

#' @param failure Condition from `signal_engine_failure()`.
#' @inheritParams call_engine
#' @noRd
explain_failure <- function(failure, plan) {
  study <- plan$study
  record <- failure$place[[1L]]
  if (!failure$kind %in% c("event", "unseen")) record <- plan$histories$record[[record]]
  t <- failure$place[[2L]]
  animal <- study_animal(study, record)
  occasion <- study_occasion(study, t)
  events <- study$data$event_labels[study$data$events[record, ] + 1L]
  event <- events[[study$occasion[[t]]]]
  switch(failure$kind,
    unseen = abort("data", "The history of ", animal, " has no encounter."),
    event = abort(
      "event", "The model has no event `", event, "`, which ", animal, " has at ", occasion,
      ". Its events are ",
      listed(plan$model$events, 30L), ".", design_advice(plan$model, study$data)
    ),
    impossible = abort(
      "impossible", "The history of ", animal,
      " is impossible under the model: given its patterns and fixed ",
      "values, nothing leads to event `", event, "` at ", occasion, ".", history_text(events)
    ),
    missing = refuse_missing_feature(plan, plan$features[[failure$place[[3L]]]]$variables, record, t),
    abort(
      "parameters", "These parameter values give no valid probabilities for ", animal, " at ", occasion, "."
    )
  )
}

#' @param events Character vector.
#' @return String: a short history, for a message.
#' @noRd
history_text <- function(events) {
  if (length(events) <= 60L) {
    events[is.na(events)] <- "."
    paste0(" The history is ", paste(events, collapse = if (all(nchar(events) == 1L)) "" else " "), ".")
  }
}

#' @param variables List: the factors of a feature that has no value.
#' @param record,t Integers.
#' @inheritParams call_engine
#' @noRd
refuse_missing_feature <- function(plan, variables, record, t) {
  study <- plan$study
  for (variable in variables) {
    at <- min(max(t + variable$origin$shifts[[1L]], 1L), length(study$occasion))
    absent <- vapply(place_values(variable$symbols, list(record = record, t = at), study), anyNA, NA)
    if (any(absent)) break
  }
  place <- paste("for", study_animal(study, record), "at", study_occasion(study, at))
  refuse_missing(variable, if (any(absent)) variable$symbols[absent][[1L]], place)
}

#' Run the optimiser over `origin + space$basis %*% point`
#' @param points Double matrix of coordinates by starts.
#' @param threads,max_iterations Integers.
#' @param origin Double vector of coefficients.
#' @param hessian Flag: also return the loss's `gradient` and `hessian` at the best end point.
#' @inheritParams first_points
#' @return List of the end `points` and, by start, `loglik`, `iterations` and `status` (1 converged).
#' @noRd
maximise <- function(plan, space, points, threads = 1L, max_iterations = 5000L,
                     origin = numeric(nrow(space$basis)), hessian = TRUE) {
  call_engine(C_optimise, with_families(plan), engine_args(
    threads,
    basis = space$basis, stride = space$stride, origin = origin, starts = points,
    max_iterations = max_iterations, hessian = hessian
  ))
}
