# Printing models and priors.

model_titles <- c(
  multievent = "Multievent model", cjs = "Cormack-Jolly-Seber model", multistate = "Multistate model",
  mortality = "Model of mortality by cause", seniority = "Seniority model (time reversed)",
  pradel = "Pradel's joint model of survival and seniority", closed = "Model of a closed population",
  robust = "Robust design", jolly_seber = "Jolly-Seber model", recovery = "Model of dead recoveries",
  live_dead = "Burnham's model of live recaptures and dead recoveries", known_fate = "Known-fate model",
  nest = "Nest survival model"
)

#' @export
print.multievent_model <- function(x, ...) {
  warn_of_dots(...)
  check_model(x)
  states <- count_of(length(x$states), "state")
  say_line(model_titles[[x$kind]], ": ", states, ", ", length(x$events), " events")
  if (x$given == "state") say_line("\nInitial state: given by the first event")
  if (by_session(x)) say_line("\nGiven: that each animal was seen in its first closed session")
  for (stage in stage_names) {
    for (k in seq_along(x$patterns[[stage]])) {
      step <- names(x$patterns[[stage]])[[k]]
      heading <- c(capitalised(stage), if (step != stage) c(": ", step))
      say_line("\n", if (stage == "seniority" && has_entries(x)) "Entry" else heading)
      print(x$patterns[[stage]][[k]], quote = FALSE)
    }
  }
  writeLines(c("", "Formulas", paste0("  ", formula_lines(x))))
  if (!is.null(x$esurge) && is.null(x$esurge$deviance) && length(x$fixed) == 0L) {
    say_line("No value is fixed. If any but the first capture was in E-SURGE, add it with fixed()")
  }
  lists <- Filter(length, list(
    "Per unit of time" = rate_parameters(x), "One parameter in several steps" = shared_between_steps(x),
    Derived = names(x$derived)
  ))
  for (title in names(lists)) say_line(title, ": ", toString(lists[[title]]))
  invisible(x)
}

#' A model's formulas, with any link other than the logit, its fixed values, and what came from E-SURGE
#' @param model A model.
#' @return Character vector.
#' @noRd
formula_lines <- function(model) {
  everywhere <- fixed_parameters(model)
  formulas <- Filter(function(spec) !all(spec$parameters %in% everywhere), model$formulas)
  links <- vapply(formulas, function(spec) model$links[[spec$parameters[[1L]]]], "")
  notes <- ifelse(links == "logit", "", paste0("  (", links, " link)"))
  c(
    paste0(vapply(formulas, format_formula, ""), notes), vapply(model$fixed, format_fixed, ""),
    unique(unlist(lapply(formulas, phrase_lines))),
    if (!is.null(model$esurge$deviance)) esurge_result_lines(model$esurge)
  )
}

#' What the shortcuts, ages and covariate of an E-SURGE phrase stand for
#' @param spec One of a model's formulas.
#' @return Character vector.
#' @noRd
phrase_lines <- function(spec) {
  phrase <- spec$phrase
  aged <- !is.null(phrase) && length(tree_words(phrase$tree, "a")) > 0L
  c(
    sprintf("where %s = %s", names(phrase$shortcuts), phrase$shortcuts),
    sprintf("where xind = %s", phrase$xind),
    if (aged) sprintf("where the last age class of %s is a(%d)", spec$parameters, phrase$age_classes)
  )
}

#' The result that E-SURGE found
#' @param esurge A model's field of that name.
#' @return Character vector.
#' @noRd
esurge_result_lines <- function(esurge) {
  ending <- if (esurge$converged) "it converged" else "IT DID NOT CONVERGE"
  c(
    paste0("In E-SURGE, on ", esurge$data, if (esurge$changed) ", before the model was changed", ":"),
    sprintf("  deviance %.3f, rank %d, c-hat %.5g; %s", esurge$deviance, esurge$rank, esurge$c_hat, ending)
  )
}

#' @export
print.multievent_prior <- function(x, ...) {
  warn_of_dots(...)
  say_line("Prior: ", format(x))
  invisible(x)
}
