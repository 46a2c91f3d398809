# Parameters and their variables, in the words of a paper.

ready_made_titles <- c(
  phi = "Survival", p = "Detection", psi = "Transition", delta = "State ascertained", pi = "Share at marking",
  gamma = "Seniority", lambda = "Population growth", recruitment = "Share of recruits",
  per_capita_recruitment = "Recruits per animal", survival = "Survival", leave = "Temporary emigration",
  stay_away = "Staying away", entry = "Share entering", entrants = "New animals",
  superpopulation = "Superpopulation", r = "Reporting", f = "Recovery",
  fidelity = "Fidelity"
)

# The prefixes of the names that end in a cause of death.
cause_titles <- c(m_ = "Mortality: ", r_ = "Reporting: ", share_ = "Share of deaths: ")

# What `pi` is in the kinds of model that describe unmarked animals too.
share_titles <- c(
  pradel = "Share of the population", closed = "Share of the population",
  robust = "Share of the unmarked", jolly_seber = "Share of new animals"
)

#' What to call some parameters in a figure or a table
#' @param names Character vector: parameters, derived quantities or other results.
#' @param model A model, or `NULL` if it is not known.
#' @return Character vector. In a user's own model a name could mean anything, so it stays beside its role.
#' @noRd
parameter_titles <- function(names, model) {
  known <- c(life_expectancy = "Life expectancy", if (!is.null(model)) ready_made_titles)
  titles <- names
  if (identical(model$kind, "multievent")) {
    steps <- do.call(c, unname(model$patterns))
    roles <- sub("^event$", "observation", sub("^initial$", "share at marking", names(steps)))
    cells <- unlist(steps, use.names = FALSE)
    known <- stats::setNames(paste0(capitalised(rep(roles, lengths(steps))), " (", cells, ")"), cells)
  } else if (!is.null(model)) {
    if (model$kind %in% names(share_titles)) known[["pi"]] <- share_titles[[model$kind]]
    for (prefix in names(cause_titles)) titles <- sub(paste0("^", prefix), cause_titles[[prefix]], titles)
  }
  ifelse(names %in% names(known), known[names], titles)
}

#' What to call a coefficient or a column of draws
#' @param column String, such as "phi[sexF]", "sd_time[phi]" or "phi: time 1".
#' @inheritParams parameter_titles
#' @return String.
#' @noRd
column_title <- function(column, model) {
  name <- sub("[:[].*", "", column)
  inside <- in_brackets(column)
  if (startsWith(name, "sd_") && inside %in% model$parameters) {
    return(paste0(parameter_titles(inside, model), ", SD by ", substring(name, 4L)))
  }
  if (!name %in% c(model$parameters, names(model$derived))) {
    return(column)
  }
  rest <- sub("^: ", "", substring(column, nchar(name) + 1L))
  if (startsWith(rest, "[")) {
    # R joins a variable and its level without a space.
    variables <- unlist(lapply(model_layout(model)$terms, function(terms) names(terms$variables)))
    rest <- paste(vapply(strsplit(inside, ":", fixed = TRUE)[[1L]], function(part) {
      n <- max(0L, nchar(variables[startsWith(part, as.character(variables))]))
      trimws(sub("^I[(](.*)[)] TRUE$", "\\1", paste(substr(part, 1L, n), substring(part, n + 1L))))
    }, ""), collapse = " x ")
  }
  joined(parameter_titles(name, model), rest)
}

#' The order in which readers want the parameters: survival, the other transitions, and then the events
#' @inheritParams parameter_titles
#' @return Character vector: the model's parameters and derived quantities.
#' @noRd
survival_first <- function(model) {
  stages <- lapply(model$patterns[c("transition", "seniority", "event", "initial")], function(steps) {
    intersect(model$parameters, unlist(steps))
  })
  derived <- as.character(names(model$derived))
  unique(c(
    intersect("survival", derived), rate_parameters(model), stages$transition, stages$seniority, derived,
    stages$event, model$parameters
  ))
}

#' Name the rows of a table by their values, as in "sex F, Age > 0"
#' @param columns Named list of vectors of length `n`.
#' @param n Integer.
#' @param moves Flag: are `state` and `to` the two ends of a move?
#' @return Factor, with levels in the order of the values.
#' @noRd
value_labels <- function(columns, n, moves = FALSE) {
  words <- Map(function(name, column) {
    if (moves && name == "state") name <- "from"
    if (name != "time") {
      return(series_label(if (is.logical(column)) name else term_title(name), column))
    }
    if (all(grepl("^[0-9]{1,3}$", column))) paste("occasion", column) else as.character(column)
  }, names(columns), columns)
  labels <- if (length(words) > 0L) do.call(paste, c(unname(words), sep = ", ")) else character(n)
  factor(labels, unique(labels[do.call(order, c(unname(columns), list(seq_len(n)), method = "radix"))]))
}

#' The first name inside a term such as `cut(mass, 3)`
#' @param term Character vector: terms, or plain variables.
#' @return Character vector.
#' @noRd
term_title <- function(term) sub("^(?:[\\w.:]+[(])+([\\w.]+).*", "\\1", term, perl = TRUE)

#' What stands between the brackets of names such as "phi[sexF]"
#' @inheritParams is_term
#' @return Character vector; the whole of a name without brackets.
#' @noRd
in_brackets <- function(names) sub("^[^[]*\\[(.*)\\]$", "\\1", names)

#' Join the parts of a title with commas
#' @param ... Strings, which may be empty or `NULL`.
#' @return String.
#' @noRd
joined <- function(...) toString(Filter(nzchar, c(...)))

#' The columns of a table of estimates that say what each row is for
#' @param table Data frame.
#' @return Named list.
#' @noRd
label_columns <- function(table) {
  columns <- as.list(table)[!names(table) %in% c("parameter", result_columns, "support", "occasions")]
  Filter(function(column) !all(is.na(column)), columns)
}

#' The columns that have more than one value
#' @param columns List of vectors of one length, or a data frame.
#' @return The type of `columns`.
#' @noRd
varying <- function(columns) Filter(function(column) length(unique(column)) > 1L, columns)
