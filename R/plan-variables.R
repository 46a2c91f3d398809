# Each variable of a formula is evaluated where that is cheapest. Its `kind` is one of:
# - "table": once for each distinct combination of its symbols;
# - "animal": once for each record, and animals with equal values share their matrices;
# - "feature": a number that differs too often for sharing, which the engine takes animal by animal;
# - "effect": likewise, a random effect with many levels.

# The variables of animals and occasions that every study has. Each has a `level`, which is what it varies
# by, and a `value` for some records `i` at some real occasions `t`. A covariate of the same name hides one.
# Those of level "age" grow with time. Those of level "encounters" are explained in plan-encounters.R.
built_in_variables <- list(
  time = list(level = "occasion", value = function(study, i, t) new_factor(t, study$data$labels)),
  Time = list(level = "occasion", value = function(study, i, t) time_between(study, 1L, t)),
  session = list(level = "occasion", value = function(study, i, t) {
    new_factor(study_sessions(study)[t], session_labels(study))
  }),
  age = list(level = "age", value = function(study, i, t) number_factor(age_at(study, i, t))),
  Age = list(level = "age", value = function(study, i, t) age_at(study, i, t)),
  cohort = list(level = "animal", value = function(study, i, t) {
    new_factor(marked_at(study, i), study$data$labels)
  }),
  Cohort = list(level = "animal", value = function(study, i, t) time_between(study, 1L, marked_at(study, i))),
  since_marking = list(level = "age", value = function(study, i, t) {
    time_between(study, marked_at(study, i), t)
  }),
  just_seen = list(level = "encounters", value = function(study, i, t) seen_at(study, i, t - 1L)),
  recapture = list(level = "encounters", value = function(study, i, t) seen_at(study, i, t - 1L)),
  animal = list(level = "animal", value = function(study, i, t) {
    new_factor(i, study$data$id %||% as.character(seq_along(study$data$freq)))
  })
)

built_in_levels <- vapply(built_in_variables, `[[`, "", "level")

# Beside another variable these give way to a user's constant, so that `I(Time > session)` keeps its meaning.
yielding_variables <- c("session", "recapture", "since_marking", "just_seen")

# What other programs, and habit, call the variables.
variable_synonyms <- c(
  stratum = "state", from = "state", site = "state", tostratum = "to", t = "time", year = "time",
  occasion = "time", trend = "Time", a = "age", tsm = "since_marking", transient = "since_marking",
  td = "just_seen", trap = "just_seen", c = "recapture", b = "recapture", mixture = "class", id = "animal",
  individual = "animal"
)

#' @param study List from `new_study()`.
#' @param i Integer vector: records.
#' @return Integer vector: the occasion of each one's first encounter.
#' @noRd
marked_at <- function(study, i) study$scan$first[i] + 1L

#' @param from,to Integer vectors: real occasions.
#' @inheritParams marked_at
#' @return Double vector, in units of the data's `times`.
#' @noRd
time_between <- function(study, from, to) round_time(study$data$times[to] - study$data$times[from], study)

#' @param t Integer vector: real occasions.
#' @inheritParams marked_at
#' @return Double vector.
#' @noRd
age_at <- function(study, i, t) {
  round_time(study$data$age[i] + study$data$times[t] - study$data$times[marked_at(study, i)], study)
}

#' @param x Vector, factor or matrix.
#' @return Flag: are there too many distinct rows to give each its own matrices?
#' @noRd
has_many_values <- function(x) {
  x <- unclass(x)
  head <- x[seq_len(min(length(x), NROW(x), 1000L))]
  length(unique.default(head)) > most_shared_values || max(group_ids(list(x), NROW(x))) > most_shared_values
}

#' Evaluate the variables of a formula: those of its terms, then of its random slopes, then its groups
#' @param spec List from `read_formula()`.
#' @param terms List from `formula_terms()`.
#' @param study List from `new_study()`.
#' @param layout The model's layout.
#' @return `terms`, with `name`, `spec` and `cells`, and `variables` as lists.
#' @noRd
read_predictor <- function(spec, terms, study, layout) {
  cells <- which(unclass(layout$cells$parameter) %in% match(spec$parameters, levels(layout$cells$parameter)))
  origin <- list(
    spec = spec, scope = spec$scope, cells = cells, shifts = unique.default(layout$cells$shift[cells])
  )
  variables <- terms$variables
  for (effect in terms$effects) variables[names(effect$variables)] <- effect$variables
  groups <- lapply(terms$effects, read_group, origin = origin, study = study)
  for (label in names(variables)) {
    variables[[label]] <- read_variable(variables[[label]], label, origin, study)
  }
  for (group in groups[lengths(groups) > 0L]) variables[[group$label]] <- group
  terms$variables <- variables
  c(terms, list(name = paste(spec$parameters, collapse = "+"), spec = spec, cells = cells))
}

#' @param rule List from `fixed()`.
#' @inheritParams read_predictor
#' @return `rule`, with `cells`, their `value`, and `variables`: its condition, if it has one.
#' @noRd
read_rule <- function(rule, study, layout) {
  value <- unname(rule$values[as.character(layout$cells$parameter)])
  cells <- which(!is.na(value))
  origin <- list(
    rule = rule, scope = rule$scope, cells = cells, shifts = unique.default(layout$cells$shift[cells])
  )
  where <- if (!is.null(rule$where)) list(read_variable(rule$where, deparse1(rule$where), origin, study))
  c(rule, list(cells = cells, value = value[cells], variables = where))
}

#' @param origin List with the `spec` or the `rule` that a variable stands in.
#' @return String: how that is written.
#' @noRd
origin_text <- function(origin) {
  if (is.null(origin$rule)) format_formula(origin$spec) else format_fixed(origin$rule)
}

#' @param variables List of variables, or of random effects.
#' @return Character vector: their symbols.
#' @noRd
symbols_of <- function(variables) as.character(unlist(lapply(variables, `[[`, "symbols")))

#' @param expr A call or symbol.
#' @param label String.
#' @param origin List of `spec` or `rule`, `scope`, `cells` and their `shifts`.
#' @inheritParams read_predictor
#' @return List of `expr`, `label`, `origin`, `symbols`, `levels` and `kind`. Unless the kind is
#'   "table" it also has the `value`, the `inputs` it came from, and whether it `varies` by occasion.
#' @noRd
read_variable <- function(expr, label, origin, study) {
  variable <- find_symbols(freeze_on_observed(expr, origin$scope, study), label, origin, study)
  if (all(variable$levels == "animal")) {
    variable <- evaluate_by_animal(variable, study)
    many <- is.numeric(variable$value) && is_measurement(variable, study) && has_many_values(variable$value)
    variable$kind <- if (many) "feature" else "animal"
  } else if (!"cell" %in% variable$levels && length(origin$shifts) == 1L && is_measurement(variable, study)) {
    variable <- evaluate_by_occasion(variable, study)
  }
  variable
}

#' @inheritParams read_variable
#' @return The variable, as of kind "table".
#' @noRd
find_symbols <- function(expr, label, origin, study) {
  symbols <- all.vars(expr)
  levels <- symbol_levels(symbols, study$data)
  constant <- symbols %in% yielding_variables & symbols %in% names(origin$scope)
  if (any(constant)) constant <- constant & !symbols %in% names(all_covariates(study$data))
  if (any(!is.na(levels) & !constant)) levels[constant] <- NA
  unknown <- symbols[is.na(levels) & !(symbols %in% names(origin$scope) & !all(is.na(levels)))]
  if (length(unknown) > 0L || length(symbols) == 0L) {
    refuse_unknown(if (length(symbols) > 0L) unknown else label, origin, study$data)
  }
  known <- !is.na(levels)
  list(
    expr = expr, label = label, origin = origin, symbols = symbols[known], levels = levels[known],
    kind = "table"
  )
}

#' Refuse names that mean nothing, and say what a formula can use
#' @param unknown Character vector.
#' @param data Histories.
#' @inheritParams read_variable
#' @noRd
refuse_unknown <- function(unknown, origin, data) {
  covariates <- names(all_covariates(data))
  variables <- setdiff(c(cell_symbols, names(built_in_variables)), covariates)
  name <- unknown[[1L]]
  nearest <- nearest_variable(name, c(covariates, variables))
  abort(
    "covariate", "`", origin_text(origin), "` uses ", listed(unknown),
    ", which is neither a variable of the model nor a covariate of the data.",
    if (length(nearest) > 0L) paste0(" Did you mean `", nearest, "`?"),
    "\n* The model's variables are ", listed(variables, 30L), ": see ?formulas.",
    "\n* The data have ", if (length(covariates) > 0L) listed(covariates, 20L) else "no covariates", ".",
    if (identical(name, make.names(name))) {
      paste0(
        "\n* Add a covariate with `as_histories(data, animals = list(", name, " = ...))`, or with ",
        "`occasions =` if it has one value for each occasion."
      )
    }
  )
}

#' The variable that a misspelt or foreign name most likely stands for
#' @param name String.
#' @param known Character vector.
#' @return String, or `character()` if none is near.
#' @noRd
nearest_variable <- function(name, known) {
  distance <- c(utils::adist(lower_case(name), lower_case(known)))
  synonym <- unname(variable_synonyms[names(variable_synonyms) == lower_case(name)])
  near <- order(distance, utils::adist(name, known))[sort(distance) <= (nchar(name) + 1L) %/% 3L]
  utils::head(c(known[near][distance[near] == 0], synonym, known[near]), 1L)
}

#' @param variable List from `find_symbols()`.
#' @inheritParams read_predictor
#' @return Flag: are its symbols all numbers, and one a covariate with many values among animals?
#' @noRd
is_measurement <- function(variable, study) {
  own <- c(unclass(study$data$animals), study$data$varying)
  own <- own[names(own) %in% variable$symbols]
  length(own) > 0L &&
    all(vapply(variable$symbols, function(symbol) is.numeric(symbol_values(symbol, study, 1L, 1L)), NA)) &&
    any(vapply(own, function(x) has_many_values(c(x)), NA))
}

#' Evaluate a term once and for all
#'
#' Planning notes each value that it finds, and the fit keeps the notes. So a reopened fit has its own levels,
#' knots and fixed cells, whatever the locale or the workspace is by then.
#' @param inputs Named list: the values of its symbols, each of length `n`.
#' @param n Integer.
#' @inheritParams is_measurement
#' @return Vector, factor or matrix with `n` rows.
#' @noRd
term_values <- function(variable, inputs, n, study) {
  scope <- variable$origin$scope
  key <- list(variable$expr, variable$origin$cells, Filter(is.atomic, scope), inputs)
  known <- Find(function(term) identical(term$key, key), study$terms$found)
  value <- known$value %||% evaluate_variable(variable$expr, inputs, scope, n)
  if (is.null(known) && is.call(variable$expr) && is.environment(study$terms)) {
    study$terms$found <- c(study$terms$found, list(list(key = key, value = value)))
  }
  value
}

#' @inheritParams is_measurement
#' @return The variable, with its value for each record.
#' @noRd
evaluate_by_animal <- function(variable, study) {
  n <- length(study$row)
  variable$inputs <- place_values(variable$symbols, list(record = seq_len(n)), study)
  for (symbol in variable$symbols) {
    if (anyNA(variable$inputs[[symbol]])) {
      refuse_missing(
        variable, symbol, paste("for", study_animal(study, which(is.na(variable$inputs[[symbol]]))[[1L]]))
      )
    }
  }
  variable$value <- term_values(variable, variable$inputs, n, study)
  bad <- unusable_rows(variable$value)
  if (length(bad) > 0L) refuse_missing(variable, NULL, paste("for", study_animal(study, bad[[1L]])))
  variable$varies <- FALSE
  variable
}

#' @inheritParams is_measurement
#' @return The variable: if it is a number, as a feature with a row for each record and occasion.
#' @noRd
evaluate_by_occasion <- function(variable, study) {
  n <- length(study$row)
  t <- rep(seq_along(study$occasion), each = n)
  record <- rep.int(seq_len(n), length(study$occasion))
  inputs <- place_values(variable$symbols, list(record = record, t = t + variable$origin$shifts), study)
  usable <- Reduce(`&`, lapply(inputs, is.finite))
  if ("age" %in% variable$levels) usable <- usable & t + variable$origin$shifts > study$scan$first[record]
  inputs <- lapply(inputs, `[`, usable)
  value <- term_values(variable, inputs, sum(usable), study)
  if (!is.numeric(value)) {
    return(variable)
  }
  variable$kind <- "feature"
  c(
    variable,
    list(value = value, inputs = inputs, varies = TRUE, value_row = replace(cumsum(usable), !usable, NA))
  )
}

#' The factor of a random effect, as a variable
#' @param effect List from `read_effect()`.
#' @inheritParams read_variable
#' @return As `read_variable()`. For an effect that is integrated out, it is what tells apart the levels of
#'   one animal, or `NULL` if it has only one.
#' @noRd
read_group <- function(effect, origin, study) {
  symbols <- lapply(setdiff(effect$symbols, study$own_groups[[effect$group]]), as.symbol)
  if (length(symbols) == 0L) {
    return(NULL)
  }
  expr <- if (length(symbols) == 1L) symbols[[1L]] else as.call(c(quote(paste), symbols, sep = ":"))
  origin$scope <- list()
  variable <- find_symbols(expr, paste("|", effect$group), origin, study)
  if (all(variable$levels == "animal")) {
    variable <- evaluate_by_animal(variable, study)
    by_animal <- !any(variable$symbols %in% c("cohort", "Cohort")) && has_many_values(variable$value)
    variable$kind <- if (by_animal) "effect" else "animal"
  }
  variable
}

#' @param value Vector, factor or matrix.
#' @return Integer vector: the rows that are missing or infinite.
#' @noRd
unusable_rows <- function(value) {
  bad <- if (is.numeric(value)) !is.finite(value) else is.na(value)
  if (any(bad)) (which(bad) - 1L) %% NROW(value) + 1L else integer()
}

#' @inheritParams is_measurement
#' @param symbol String: the covariate that is missing, or `NULL` if the term itself has no value.
#' @param place String.
#' @noRd
refuse_missing <- function(variable, symbol, place) {
  what <- if (is.null(symbol)) {
    paste0("The term `", variable$label, "` is missing or infinite ")
  } else {
    paste0("The covariate `", symbol, "` is missing ")
  }
  advice <- if (isTRUE(variable$levels[match(symbol, variable$symbols)] == "animal")) {
    paste(
      " A fit can leave such animals out, with `missing = \"drop\"`, or sum over the values that they may",
      "have, with `missing = \"integrate\"`."
    )
  }
  abort("covariate", what, place, ", where `", origin_text(variable$origin), "` needs it.", advice)
}

#' A variable's values at some places
#' @inheritParams is_measurement
#' @param places List of integer vectors `record`, `t` and `cell`.
#' @param plan The plan so far.
#' @return List of `value`, and for a table the distinct `inputs` and their `distinct` values.
#'   Missing inputs give missing values.
#' @noRd
variable_at <- function(variable, places, plan) {
  if (variable$kind != "table") {
    return(list(value = take_rows(variable$value, places$record)))
  }
  inputs <- place_values(variable$symbols, places, plan$study, plan$layout$cells)
  if (is.symbol(variable$expr)) {
    return(list(value = inputs[[1L]]))
  }
  id <- group_ids(inputs, length(places$cell))
  firsts <- group_firsts(id)
  complete <- !Reduce(`|`, lapply(inputs, is.na))[firsts]
  if (!any(complete)) {
    return(list(value = rep(NA, length(id))))
  }
  inputs <- lapply(inputs, take_rows, firsts[complete])
  distinct <- term_values(variable, inputs, sum(complete), plan$study)
  list(
    value = take_rows(distinct, replace(cumsum(complete), !complete, NA)[id]), inputs = inputs,
    distinct = distinct
  )
}

#' Refuse the first place where a variable has no value
#' @param value Its values at `places`.
#' @inheritParams variable_at
#' @noRd
check_variable_known <- function(value, variable, places, plan) {
  bad <- unusable_rows(value)
  if (length(bad) == 0L) {
    return(invisible())
  }
  place <- locate_place(plan, places$context[[bad[[1L]]]], places$cell[[bad[[1L]]]])
  inputs <- place_values(variable$symbols, place, plan$study, plan$layout$cells)
  absent <- vapply(inputs, anyNA, NA)
  levels <- if (any(absent)) variable$levels[absent][[1L]] else variable$levels
  where <- c(
    if (!all(levels %in% c("occasion", "cell"))) paste("for", study_animal(plan$study, place$record)),
    paste("at", study_occasion(plan$study, min(max(place$t, 1L), length(plan$study$occasion))))
  )
  refuse_missing(variable, if (any(absent)) variable$symbols[absent][[1L]], paste(where, collapse = " "))
}

#' Whether a term that uses age would have another value at another age
#' @param ages,others Double vectors by place.
#' @inheritParams variable_at
#' @return Logical vector by place.
#' @noRd
differs_by_age <- function(variable, plan, places, ages, others) {
  n <- length(ages)
  inputs <- lapply(
    place_values(variable$symbols, places, plan$study, plan$layout$cells), take_rows, rep(seq_len(n), 2L)
  )
  both <- list(Age = c(ages, others), age = number_factor(c(ages, others)))
  if ("since_marking" %in% variable$symbols[variable$levels == "age"]) {
    both$since_marking <- round_time(inputs$since_marking + both$Age - ages, plan$study)
  }
  inputs[intersect(names(both), names(inputs))] <- both[intersect(names(both), names(inputs))]
  value <- term_values(variable, inputs, 2L * n, plan$study)
  id <- group_ids(list(value), 2L * n)
  id[seq_len(n)] != id[n + seq_len(n)]
}
