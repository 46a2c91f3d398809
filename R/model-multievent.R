# The model class and its general constructor. Users save models, so the layout is a format:
# see `format_versions` before changing it. Format 2 adds one field that may be absent, `losses_by`:
# see `loss_terms()`. Models from `read_esurge()` also have `esurge`, and a `phrase` in their formulas.
# `window`, `entries` and `same_as` (see `new_model()`) may be absent too.

#' Any multievent model, from patterns and formulas
#'
#' An animal moves among hidden *states* and shows an *event* at each occasion. A model is three
#' matrices, each written as a pattern or a product of patterns, and a formula for each parameter.
#' For a model that was written for E-SURGE, use [read_esurge()].
#'
#' # Patterns
#'
#' A pattern is a matrix whose rows sum to 1, as text with one row a line or as a character matrix.
#'
#' | Cell | Meaning |
#' |---|---|
#' | `-` | Impossible |
#' | a name | A parameter. Cells with one name, in any step, share a formula, and differ if it says so |
#' | a number | A known probability |
#' | `*` | The rest of the row; a row with parameters needs one |
#'
#' A list of patterns is their product, from left to right. Between two steps there may be any
#' number of columns. They are labelled by the matrix's column names, or else after the states they
#' come from; printing the model shows the labels that `state` and `to` will take.
#'
#' # The first encounter
#'
#' The likelihood is conditioned on the first encounter. `initial` gives the states of newly marked
#' animals, and each state's event probabilities are rescaled over the events other than 0. With
#' `initial = NULL` the first event and its state are given too, as in MARK; each first event must
#' then reveal the state.
#'
#' # Animals that were not seen
#'
#' To count animals with [abundance()], a model must also describe them before their first encounter. Say what
#' it takes as `given`:
#'
#' | `given` | Known beforehand | `initial` is for | As in |
#' |---|---|---|---|
#' | `"encounter"` | The occasion of the first encounter | Newly marked animals | [model_cjs()] |
#' | `"session"` | Its closed session | Unmarked animals in that session | [model_robust()] |
#' | `"study"` | That the animal was seen at some time | Animals as they arrive | [model_jolly_seber()] |
#'
#' Occasions with equal `times` form a closed session, within which no transition happens; if all are equal
#' the population is closed. `"study"` adds the parameter `entry`, and needs `initial`.
#'
#' # Unequal intervals
#'
#' A *rate* is per unit of the data's `times`. Over an interval of length *d*, the chance of
#' surviving (or staying) is raised to the power *d*, and the other cells of the row share the rest
#' in unchanged proportions. Other parameters apply once to each interval, whatever its length. A
#' fit warns if that matters; the argument `gaps` of [as_histories()] gives the exact answer.
#'
#' By default the rates are the transition rows that have one way to survive and otherwise lead to
#' states that are never seen again. If no step or several steps have such rows, or a row mixes
#' death with moves, then intervals other than 1 are refused until you give `rates`.
#'
#' @param ... [Formulas][formulas] such as `phi ~ time` and calls of [fixed()], singly or in lists.
#'   A parameter without a formula is constant.
#' @param states Character vector: the hidden states, the dead included.
#' @param events Vector of the events' codes in the data. The first is `0`, not seen.
#' @param initial Pattern with one row and a column for each state, a list of patterns, or `NULL`.
#' @param transition Pattern of states by states, or a list of patterns.
#' @param event Pattern of states by events, or a list of patterns.
#' @param links Named character vector, such as `c(p = "log")`. See [formulas] for the links.
#' @param rates Character vector: the parameters that are per unit of time. `character()` for none.
#' @param given What the likelihood takes as known about the first encounter. See below.
#' @return A model, of class `multievent_model`. It prints as labelled matrices and formulas.
#' @family models
#' @references Pradel, R. (2005) Multievent: an extension of multistate capture-recapture models to
#'   uncertain states. *Biometrics* 61, 442-447.
#' @export
#' @examples
#' # Breeders and non-breeders, whose state is not always known
#' model_multievent(
#'   phi ~ state, psi ~ state, p ~ state, delta ~ state,
#'   states = c("NB", "B", "dead"), events = 0:3,
#'   initial = "pi * -",
#'   transition = list(
#'     survival = "phi -   *
#'                 -   phi *
#'                 -   -   *",
#'     breeding = "*   psi -
#'                 psi *   -
#'                 -   -   *"
#'   ),
#'   event = list(
#'     detection = "* p -
#'                  * - p
#'                  * - -",
#'     assignment = "* -     -     -
#'                   - delta -     *
#'                   - -     delta *"
#'   )
#' )
model_multievent <- function(..., states, events, initial, transition, event, links = NULL, rates = NULL,
                             given = c("encounter", "session", "study")) {
  absent <- c(
    states = missing(states), events = missing(events), initial = missing(initial),
    transition = missing(transition), event = missing(event)
  )
  if (any(absent)) abort("argument", "model_multievent() needs ", listed(names(absent)[absent]), ", by name.")
  given <- check_choice(given, "given", c("encounter", "session", "study"))
  if (given == "study" && is.null(initial)) {
    abort("argument", "`given = \"study\"` needs an `initial` pattern.")
  }
  model <- new_model(
    model_items(...), "multievent",
    states = states, events = events, initial = initial, transition = transition, event = event,
    links = links, rates = rates, window = if (given == "session") given, entries = given == "study"
  )
  letters <- grep("^.$", shared_between_steps(model), value = TRUE)
  if (length(letters) > 0L) {
    warn(
      "pattern", listed(letters), " stands in several steps, and is one parameter in all of them. In ",
      "E-SURGE each step would have its own: for that, use other names. To share a parameter on purpose, ",
      "give it a name longer than one letter."
    )
  }
  model
}

#' @param model A model.
#' @return Character vector: the parameters that stand in more than one step.
#' @noRd
shared_between_steps <- function(model) {
  steps <- unlist(model$patterns, recursive = FALSE, use.names = FALSE)
  used <- unlist(lapply(steps, intersect, x = model$parameters))
  unique(used[duplicated(used)])
}

#' @param items List of formulas and fixed values.
#' @param kind String: which constructor made the model.
#' @param window `NULL` if the occasion of the first encounter is given. Otherwise what is given in its place:
#'   its "session", or for a "closed" population the whole study, which is then one session whatever its
#'   times.
#' @param entries Flag: is the population open, with the parameter `entry` in the place of seniority?
#' @param same_as Named character vector: states that formulas take for other ones.
#' @param defaults Named list: the right sides of formulas that are not given.
#' @inheritParams model_multievent
#' @param seniority Pattern "gamma *" for an open population, or `NULL`.
#' @param classes Integer; the first `classes` states are the hidden classes.
#' @param reversed Flag: time runs backwards.
#' @param shifts Named integer vector: parameters whose variables are those of another occasion.
#' @param aliases Named character vector: other codes in the data, and the events they stand for.
#' @param derived Named list: quantities for `estimates()`; see `derived_quantity()`.
#' @return A model.
#' @noRd
new_model <- function(items, kind, states, events, initial, transition, event, links, rates,
                      seniority = NULL, classes = 1L, reversed = FALSE, shifts = integer(),
                      aliases = character(), derived = list(), window = NULL, entries = FALSE, same_as = NULL,
                      defaults = list()) {
  states <- check_labels(states, "states")
  events <- check_labels(events, "events")
  if (length(events) < 2L || events[[1L]] != "0") {
    abort("argument", "`events` must be 0, for not seen, and then at least one other.")
  }
  patterns <- list(
    initial = if (is.null(initial)) list() else read_stage(initial, "initial", "new", states),
    transition = read_stage(transition, "transition", states, states),
    event = read_stage(event, "event", states, events),
    seniority = as.list(if (!is.null(seniority)) {
      read_stage(seniority, "seniority", "alive", c("senior", "recruit"))
    })
  )
  if (entries) {
    if ("entry" %in% unlist(patterns)) {
      abort("pattern", "`entry` is the model's own parameter. Use another name.")
    }
    patterns$seniority <- read_stage(list(entry = "entry *"), "seniority", "odds", c("new", "there at first"))
    shifts <- c(shifts, entry = 1L)
    derived <- c(derived, list(superpopulation = list(census = TRUE), entrants = list(census = TRUE)))
  }
  cells <- unlist(lapply(unlist(patterns, recursive = FALSE), t.default), use.names = FALSE)
  parameters <- unique.default(cells[pattern_parameters(cells)])
  given <- read_formulas(items)
  check_formula_parameters(given, parameters)
  model <- list(
    version = format_versions[["model"]], kind = kind, states = states, events = events, aliases = aliases,
    patterns = patterns, parameters = parameters,
    formulas = complete_formulas(
      given$formulas, parameters, c(defaults, if (classes > 2L) list(pi = quote(class)))
    ),
    fixed = given$fixed, links = check_links(links, parameters), rates = check_rates(rates, parameters),
    given = if (length(patterns$seniority) > 0L) "ever_seen" else if (is.null(initial)) "state" else "seen",
    classes = classes, reversed = reversed, shifts = shifts, derived = derived
  )
  model$window <- window
  model$entries <- if (entries) TRUE
  model$same_as <- same_as
  class(model) <- "multievent_model"
  # A model that has just been checked piece by piece need not be searched for damage.
  remembered("models", check_model_formulas(model), 4L, function() TRUE)
  model
}

#' How a model conditions on being seen
#' @param model A model.
#' @return Flag: is only the session of the first encounter given? Is the population open, with entries? Is it
#'   either, so that its animals can be counted by `plan_census()`? Is it open, with seniority?
#' @noRd
by_session <- function(model) !is.null(model[["window"]])

has_entries <- function(model) isTRUE(model[["entries"]])

has_census <- function(model) by_session(model) || has_entries(model)

has_growth <- function(model) model$given == "ever_seen" && !has_entries(model)

#' @param x The labels given.
#' @param name String: "states", "events" or "causes".
#' @return Character vector.
#' @noRd
check_labels <- function(x, name) {
  if (!is.atomic(x) || length(x) == 0L || anyNA(x) || !all(nzchar(as.character(x)))) {
    abort("argument", "`", name, "` must be a vector of labels, none of them missing or empty.")
  }
  check_limit(length(x), if (name == "events") "events" else "states")
  x <- as.character(x)
  if (anyDuplicated.default(x)) abort("argument", "`", name, "` has `", x[duplicated(x)][[1L]], "` twice.")
  x
}

#' @param links Named character vector or list, or `NULL`.
#' @param parameters Character vector.
#' @return Character vector: the link of every parameter.
#' @noRd
check_links <- function(links, parameters) {
  all_links <- `names<-`(rep.int("logit", length(parameters)), parameters)
  links <- unlist(links)
  if (length(links) == 0L) {
    return(all_links)
  }
  if (!is.character(links) || is.null(names(links)) || !all(names(links) %in% parameters)) {
    abort(
      "argument", "`links` must be named after parameters, as in `c(p = \"log\")`: ",
      listed(parameters, 30L), "."
    )
  }
  links[links %in% "mlogit"] <- "logit"
  for (name in names(links)) {
    all_links[[name]] <- check_choice(links[[name]], paste0("links[\"", name, "\"]"), link_names)
  }
  all_links
}

#' @param rates Character vector or `NULL`.
#' @inheritParams check_links
#' @return `rates`.
#' @noRd
check_rates <- function(rates, parameters) {
  if (!is.null(rates) && !(is.character(rates) && all(rates %in% parameters))) {
    abort("argument", "`rates` must name parameters of the model: ", listed(parameters, 30L), ".")
  }
  rates
}

#' Refuse formulas that no data could make sense of
#' @param model A model.
#' @return `model`.
#' @noRd
check_model_formulas <- function(model) {
  layout <- model_layout(model)
  for (spec in model$formulas) {
    if (length(unique.default(model$links[spec$parameters])) > 1L) {
      abort(
        "formula", "The parameters of `", format_formula(spec),
        "` share a predictor, so they need the same link."
      )
    }
    check_symbols_allowed(all.vars(spec$rhs), spec$parameters, format_formula(spec), model)
  }
  for (rule in model$fixed) {
    check_symbols_allowed(all.vars(rule$where), names(rule$values), format_fixed(rule), model)
  }
  if (has_entries(model)) check_entry(model)
  everywhere <- rep.int(NA_real_, length(layout$cells$row))
  for (rule in model$fixed) {
    value <- if (is.null(rule$where)) rule$values[as.character(layout$cells$parameter)]
    everywhere[!is.na(value)] <- value[!is.na(value)]
  }
  if (!all(is.na(everywhere))) check_fixed_sums(rbind(everywhere), layout, function(context) "")
  model
}

#' @param symbols Character vector: the variables of a formula or condition.
#' @param parameters Character vector: the parameters it is for.
#' @param text String: how it is written.
#' @inheritParams check_model_formulas
#' @noRd
check_symbols_allowed <- function(symbols, parameters, text, model) {
  if ("class" %in% symbols && model$classes < 2L) {
    abort("formula", "`", text, "` uses `class`, which needs a model with `classes = 2` or more.")
  }
  unknowable <- c("age", "Age", "cohort", "Cohort", if (has_growth(model)) "animal")
  since_marking <- symbols[symbols %in% unknowable]
  if (length(since_marking) > 0L && (model$reversed || model$given == "ever_seen")) {
    abort(
      "formula", "`", text, "` uses ", listed(since_marking), ". This model also describes animals ",
      "before their first capture, when they have no age, cohort or identity."
    )
  }
  if ("class" %in% symbols && has_growth(model) && any(parameters %in% c("phi", "gamma"))) {
    abort(
      "formula", "`", text, "` puts classes on survival or seniority. In the joint model only detection can ",
      "differ by class: otherwise each class would grow at its own rate, and the population would have no ",
      "one growth rate. Use model_cjs() or model_seniority() for such classes."
    )
  }
}

#' @param model Any object.
#' @return `model`, if it is a sound one.
#' @noRd
check_model <- function(model) {
  if (!inherits(model, "multievent_model") || !is.list(model)) {
    abort(
      "argument", "`model` must come from model_multievent(), model_cjs() or a like function, ",
      "not be an object of class `", class(model)[[1L]], "`."
    )
  }
  check_format_version(model[["version"]], "model")
  remembered("models", model, 4L, function() {
    sound <- tryCatch(is_sound_model(model), error = function(e) FALSE)
    if (!isTRUE(sound)) {
      abort("object", "This model object is damaged. Change a model with update(), not by assignment.")
    }
  })
  model
}

#' @inheritParams check_model_formulas
#' @return Flag: do its fields agree with each other?
#' @noRd
is_sound_model <- function(model) {
  # These decide the size and the form of the layout, so they are checked before it is built.
  stopifnot(lengths(model[c("kind", "given", "classes", "reversed")]) == 1L)
  stopifnot(model$classes %in% seq_along(model$states), model$shifts %in% -1:1)
  for (step in unlist(model$patterns, recursive = FALSE)) check_pattern_cells(step, "")
  layout <- model_layout(model)
  covered <- unlist(lapply(model$formulas, `[[`, "parameters"))
  values <- as.double(unlist(lapply(model$fixed, `[[`, "values")))
  all(
    identical(levels(layout$cells$parameter), model$parameters), length(layout$gone) == length(model$states),
    length(layout$terminal) == length(model$events), setequal(covered, model$parameters),
    !anyDuplicated.default(covered), model$links[model$parameters] %in% link_names, values >= 0, values <= 1,
    is.list(model$fixed), lengths(lapply(model$fixed, `[[`, "values")) > 0L,
    model$rates %in% model$parameters,
    model[["window"]] %in% c("session", "closed"), model[["same_as"]] %in% model$states,
    is_complete(model$kind, "character", 1L), model$given %in% condition_names,
    model$reversed %in% c(TRUE, FALSE)
  )
}

#' @rdname model_multievent
#' @param object A model. `update()` replaces the formulas of the parameters it is given (a `.`
#'   stands for the old right side), adds fixed values and changes links.
#' @export
update.multievent_model <- function(object, ..., links = NULL) {
  model <- check_model(object)
  given <- read_formulas(model_items(...))
  check_formula_parameters(given, model$parameters)
  model$formulas <- complete_formulas(replace_formulas(model$formulas, given$formulas), model$parameters)
  model$fixed <- c(model$fixed, given$fixed)
  model$links[names(unlist(links))] <- check_links(links, model$parameters)[names(unlist(links))]
  if (!is.null(model$esurge) && !identical(model, object)) model$esurge$changed <- TRUE
  check_model_formulas(model)
}

#' @inheritParams new_study
#' @return Character vector: the symbols in its formulas and conditions.
#' @noRd
model_symbols <- function(model) {
  unlist(lapply(c(lapply(model$formulas, `[[`, "rhs"), lapply(model$fixed, `[[`, "where")), all.vars))
}

#' @inheritParams check_model_formulas
#' @return Character vector: the parameters that it fixes everywhere.
#' @noRd
fixed_parameters <- function(model) {
  unlist(lapply(model$fixed, function(rule) if (is.null(rule$where)) names(rule$values)))
}
