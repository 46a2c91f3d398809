# Any function of the parameters, with its interval.

#' Estimate any function of the parameters
#'
#' Gives a standard error and an interval for what an R function computes from a fit's parameters,
#' such as a return rate or a difference between groups. [life_expectancy()], [mean_estimates()] and
#' [transition_matrix()] give the commonest of these without a function.
#'
#' For an ML fit, a result that the data cannot identify is marked and has no standard error. One
#' that they can has a sound one, even if its parts are arbitrary: see the last survival times the
#' last detection in the example. A result that depends on a value on the boundary is marked
#' `boundary`; its interval comes from the likelihood, as in [estimates()].
#'
#' For an MCMC fit, `f` is applied to every draw.
#'
#' `derive()` is another name for `derived()`. The package ggplot2 has a `derive()` too, which hides this one
#' if ggplot2 is attached later.
#'
#' @inheritParams estimates
#' @param fit A fit, from [fit_ml()] or [fit_mcmc()].
#' @param f Function that returns one or more numbers, and is smooth. Its arguments are named after
#'   parameters or derived quantities. Each receives a vector with the rows of [estimates()], named
#'   by their variables, as in `phi["1986"]` or `phi["female, 1986"]`. An argument `coefficients`
#'   receives those on the scale of the link.
#' @param newdata Data frame of the values to pass to `f`, as for [predict()][estimates].
#' @param scale What `f` returns: any `"real"` number, a `"probability"` or a `"positive"` number.
#'   Intervals by the delta method are symmetric on the plain, the logit or the log scale.
#' @return A data frame with a row for each result: its `name`, `estimate`, `se`, `lower`, `upper`
#'   and `status`, as in [estimates()].
#' @export
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' fit <- fit_ml(model_cjs(phi ~ time, p ~ time), example_histories("dipper"))
#' derived(fit, function(phi, p) c(return_rate = phi[["1986"]] * p[["1987"]], mean = mean(phi)))
#'
#' constant <- update(fit, phi ~ 1, p ~ 1)
#' derived(constant, function(phi) c(lifespan = -1 / log(phi)), scale = "positive", method = "profile")
derived <- function(fit, f, newdata = NULL, level = 0.95, scale = c("real", "probability", "positive"),
                    method = c("auto", "delta", "profile"), per = c("unit", "interval")) {
  plan <- fit_plan(fit)
  level <- check_level(level)
  scale <- check_choice(scale, "scale", c("real", "probability", "positive"))
  method <- check_interval_method(if (is_mcmc(fit) && identical(method, "delta")) "auto" else method, fit)
  per <- check_choice(per, "per", c("unit", "interval"))
  inputs <- function_inputs(plan, f, check_newdata(newdata), per)
  quantity <- function_quantity(f, inputs, scale)
  first <- check_results(quantity$results(fit_points(fit, 1L)[, 1L]), scale)
  quantity$fixed <- rep.int(all(unlist(lapply(inputs, `[[`, "fixed"))), length(first))
  unchecked <- quantity$value
  if (is_mcmc(fit)) quantity$value <- function(draws) check_results(unchecked(draws), scale)
  judged <- judge_quantity(fit, quantity)
  if (!all(is.finite(judged$se[judged$status == "estimated"]))) {
    abort("argument", "`f` is not smooth at the estimates, so it has no standard error.")
  }
  summary <- summarise_quantity(fit, quantity, level, method, judged)
  name <- names(first) %||% character(length(first))
  new_frame(c(list(name = ifelse(nzchar(name), name, seq_along(name))), summary))
}

#' @rdname derived
#' @export
derive <- function(fit, f, newdata = NULL, level = 0.95, scale = c("real", "probability", "positive"),
                   method = c("auto", "delta", "profile"), per = c("unit", "interval")) {
  # Without arguments the call is meant for ggplot2, whose function this one hides.
  if (nargs() == 0L && isNamespaceLoaded("ggplot2")) {
    return(ggplot2::derive())
  }
  derived(fit, f, newdata, level, scale, method, per)
}

#' @param plan A plan.
#' @inheritParams derived
#' @return Named list: a quantity for each argument of `f`, with the `labels` of its rows.
#' @noRd
function_inputs <- function(plan, f, newdata, per) {
  known <- c(check_quantity_names(NULL, plan), "coefficients")
  arguments <- if (is.function(f)) formals(f)
  required <- names(arguments)[!nzchar(vapply(arguments, deparse1, ""))]
  used <- intersect(names(arguments), known)
  if (length(used) == 0L || !all(required %in% c(known, "..."))) {
    abort("argument", "`f` must be a function whose arguments are among ", listed(known, 30L), ".")
  }
  lapply(`names<-`(used, used), function(name) {
    if (!name %in% known[-length(known)]) {
      return(coefficient_quantity(plan, levels = !has_shared_levels(plan)))
    }
    quantity <- plan_quantity(plan, name, newdata, per)
    shown <- quantity$table[!names(quantity$table) %in% made_columns(list(plan))]
    c(quantity, list(labels = if (length(shown) > 0L) do.call(paste, c(unname(shown), sep = ", "))))
  })
}

#' @param inputs List from `function_inputs()`.
#' @inheritParams derived
#' @return A quantity without `table` and `fixed`, but with its `inputs` and two functions of one point: the
#'   named `results`, and their `partials` (a list by input, of results by the input's rows).
#' @noRd
function_quantity <- function(f, inputs, scale) {
  size <- NULL
  evaluate <- function(values) {
    result <- do.call(f, values)
    size <<- size %||% length(result)
    if (!is.numeric(result) || length(result) == 0L || length(result) != size) {
      abort("argument", "`f` must return numbers, and always as many.")
    }
    c(result)
  }
  values_at <- function(at) lapply(inputs, function(input) `names<-`(c(input$value(at)), input$labels))
  partials <- function(at) {
    values <- values_at(at)
    lapply(names(inputs), function(name) input_partials(evaluate, values, name, inputs[[name]]))
  }
  with_input_values(list(
    name = "f", scale = scale, inputs = inputs, partials = partials,
    results = function(at) evaluate(values_at(at)),
    of = function(values) {
      at_point <- function(j) {
        evaluate(Map(function(x, input) `names<-`(x[, j], input$labels), values, inputs))
      }
      unname(do.call(cbind, lapply(seq_len(ncol(values[[1L]])), at_point)))
    },
    gradient = function(at) chain_partials(partials(at), lapply(inputs, function(input) input$gradient(at)))
  ))
}

#' Central differences that stay within an input's range
#' @param evaluate Function of `values`.
#' @param values Named list of double vectors.
#' @param name String: one of them.
#' @param input Its quantity.
#' @return Double matrix of results by the input's rows.
#' @noRd
input_partials <- function(evaluate, values, name, input) {
  x <- values[[name]]
  range <- scales[[input$scale]]$range
  step <- 1e-5 * pmax(pmin(abs(x), range[[2L]] - x), if (input$scale == "real") 1e-4 else 1e-6)
  low <- pmax(x - step, range[[1L]])
  high <- pmin(x + step, range[[2L]])
  moved <- function(i, to) suppressWarnings(evaluate(`[[<-`(values, name, replace(x, i, to))))
  out <- matrix(0, length(suppressWarnings(evaluate(values))), length(x))
  for (i in which(!input$fixed)) {
    out[, i] <- (moved(i, high[[i]]) - moved(i, low[[i]])) / (high[[i]] - low[[i]])
  }
  out
}

#' @param partials,gradients Lists by input of matrices: results by rows, and rows by coefficients.
#' @return Double matrix of results by coefficients; 0 where the terms cancel but for rounding.
#' @noRd
chain_partials <- function(partials, gradients) {
  partials <- do.call(cbind, partials)
  gradients <- do.call(rbind, gradients)
  slopes <- partials %*% gradients
  replace(slopes, which(abs(slopes) < 1e-8 * abs(partials) %*% abs(gradients)), 0)
}

#' @param values Double vector or matrix: what `f` returned.
#' @inheritParams derived
#' @return `values`.
#' @noRd
check_results <- function(values, scale) {
  range <- scales[[scale]]$range
  bad <- !is.finite(values) | values < range[[1L]] - 1e-12 | values > range[[2L]] + 1e-12
  if (any(bad)) {
    kind <- c(real = "finite number", probability = "probability", positive = "positive number")[[scale]]
    abort("argument", "`f` returned ", signif(values[bad][[1L]], 4L), ", which is not a ", kind, ".")
  }
  values
}
