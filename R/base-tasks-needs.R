# What a job depends on. Its functions may use variables outside themselves: workers need those, and
# a checkpoint must notice when they change.

#' Find what a job is, and what it needs
#' @inheritParams run_task
#' @return List of `identity` (the job as plain data, the same in any R session), `globals` (named
#'   list of the global variables that it uses) and `packages` (the attached ones that it uses).
#' @noRd
survey_job <- function(job) {
  found <- list2env(list(globals = list(), packages = character(), seen = list()), parent = emptyenv())
  identity <- plain_form(job, found)
  list(identity = identity, globals = found$globals, packages = unique(found$packages))
}

#' Describe an object in a way that is the same in any R session
#' @param x Any object.
#' @param found Environment that gathers `globals`, `packages`, and the functions and environments `seen`.
#' @return `x` with code as text and environments as lists.
#' @noRd
plain_form <- function(x, found) {
  if (is.function(x) || is.environment(x)) {
    if (any(vapply(found$seen, identical, NA, x))) {
      return("seen before")
    }
    found$seen <- c(found$seen, x)
  }
  if (is.function(x)) {
    list(code_text(x), outside_values(x, found))
  } else if (is.environment(x)) {
    if (identical(topenv(x), x)) environmentName(x) else plain_form(sorted_variables(x), found)
  } else if (is.language(x)) {
    code_text(x)
  } else if (is.list(x)) {
    list(lapply(unclass(x), plain_form, found), lapply(attributes(x), plain_form, found))
  } else {
    x
  }
}

#' Code as text
#' @param x Function or call.
#' @return Character vector: its code, without comments or layout.
#' @noRd
code_text <- function(x) deparse(x, control = c("keepInteger", "keepNA", "niceNames", "digits17"))

#' The variables of an environment
#' @param env Environment.
#' @return Named list, in the same order in any locale.
#' @noRd
sorted_variables <- function(env) mget(sort(ls(env, sorted = FALSE), method = "radix"), envir = env)

#' Follow the variables that a function takes from around it
#' @param f Function.
#' @inheritParams plain_form
#' @return Named list: the plain forms of the variables that `f` finds outside itself and packages.
#' @noRd
outside_values <- function(f, found) {
  if (is.primitive(f) || isNamespace(environment(f))) {
    return(list())
  }
  values <- list()
  for (name in sort(suppressWarnings(codetools::findGlobals(f)), method = "radix")) {
    home <- environment(f)
    while (!identical(home, emptyenv()) && !exists(name, home, inherits = FALSE)) home <- parent.env(home)
    label <- environmentName(home)
    if (startsWith(label, "package:")) found$packages <- c(found$packages, substring(label, 9L))
    if (isNamespace(home) || grepl("^(package:|imports:|base$|R_EmptyEnv$)", label)) next
    value <- tryCatch(get(name, home), error = function(e) NULL) # an argument may be missing
    if (nzchar(label)) found$globals[name] <- list(value)
    values[name] <- list(plain_form(value, found))
  }
  values
}
