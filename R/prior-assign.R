# Which prior each part of a plan gets.
#
# A predictor's prior is on coordinates of its own, with coefficients = map %*% coordinates + shift:
# the coefficients themselves, standardised ones, or the predictor of each distinct probability.

# The default normal prior, by link: the intercept's mean and sd, and the sd of other terms.
default_normal <- list(
  logit = c(0, 1.5, 1), cloglog = c(-0.5, 1.2, 0.8), log = c(-1.2, 1, 0.8), identity = c(0.4, 0.3, 0.2)
)

#' @param fit An MCMC fit.
#' @return As `assign_priors()`.
#' @noRd
fit_priors <- function(fit) assign_priors(fit_plan(fit), fit_fields(fit, "mcmc")$settings$priors)

#' @param plan A plan.
#' @param given Named list of priors.
#' @return List of `fixed` (by predictor that has coefficients), `blocks` (by block of random
#'   effects) and `simplexes` (coordinates that share a row). Each part has its `name`, `prior`, `on`
#'   and `default`; a predictor's also has `columns`, `map`, `shift`, `link` and maybe `share`.
#' @noRd
assign_priors <- function(plan, given) {
  check_prior_names(plan, given)
  predictors <- estimated_predictors(plan)
  chosen <- lapply(predictors, function(predictor) {
    one_prior(given, unique(c(predictor$name, predictor$spec$parameters)))
  })
  rows <- probability_rows(plan, predictors, chosen)
  list(
    fixed = Map(predictor_prior, predictors, chosen, rows$predictors),
    blocks = lapply(plan$effects, block_prior, given = given), simplexes = rows$simplexes
  )
}

#' @param block One of the plan's `effects`.
#' @return Character vector: the names that give it a prior, the most particular first.
#' @noRd
block_prior_names <- function(block) {
  c(block$label, if (length(block$members) == 1L) effect_summary_names(block), block$group)
}

#' @inheritParams assign_priors
#' @noRd
check_prior_names <- function(plan, given) {
  sound <- is.list(given) && all(vapply(given, inherits, NA, "multievent_prior"))
  if (!sound || length(unique(setdiff(names(given), ""))) != length(given)) {
    abort("prior", "`priors` must be a list of priors, each named once, as in `list(p = prior_beta(2, 2))`.")
  }
  named <- lapply(estimated_predictors(plan), function(part) c(part$spec$parameters, part$name))
  known <- unique(unlist(c(named, lapply(plan$effects, block_prior_names))))
  for (name in setdiff(names(given), known)) {
    why <- if (name %in% plan$model$parameters) {
      "it has no coefficient: it is fixed, or the data never reach it"
    } else {
      "the model has no such parameter or random effect"
    }
    abort(
      "prior", "There is a prior for `", name, "`, but ", why, ". Priors can name ", listed(known, 30L), "."
    )
  }
}

#' @param names Character vector: parameters that share a predictor.
#' @inheritParams assign_priors
#' @return The prior given for them, or `NULL`.
#' @noRd
one_prior <- function(given, names) {
  found <- given[names(given) %in% names]
  if (length(unique(found)) > 1L) {
    abort("prior", listed(names(found)), " share a predictor, so they cannot have different priors.")
  }
  if (length(found) > 0L) found[[1L]]
}

#' @param predictor One of the plan's.
#' @param prior The prior given, or `NULL`.
#' @param rows Its element of `probability_rows()`.
#' @return Its part of `assign_priors()`.
#' @noRd
predictor_prior <- function(predictor, prior, rows) {
  n <- length(predictor$columns)
  part <- list(
    name = predictor$name, default = is.null(prior), columns = predictor$columns, link = predictor$link,
    map = diag(n), shift = numeric(n)
  )
  refuse <- function(...) {
    abort(
      "prior", "The prior ", format(prior), " cannot apply to `", format_formula(predictor$spec), "`: ", ...
    )
  }
  if (is.null(prior) && !is.null(rows$fault)) {
    return(utils::modifyList(part, standard_normal_prior(predictor)))
  }
  prior <- prior %||% prior_uniform()
  if (prior$family %in% c("half_normal", "inv_wishart")) {
    refuse("it is for random effects. Name their label, their factor or their standard deviation.")
  }
  if (prior$family == "normal") {
    if (!all(c(length(prior$mean), length(prior$sd)) %in% c(1L, n))) {
      refuse(
        "`mean` and `sd` need one value, or one for each of ", listed(colnames(predictor$x)[seq_len(n)]), "."
      )
    }
    return(c(part, list(prior = prior, on = "coefficients")))
  }
  if (!is.null(rows$fault)) refuse(rows$fault, " Use prior_normal(), on the coefficients.")
  if (any(rows$share <= (prior$lower %||% 0))) refuse("the fixed values in its row leave too little.")
  part$map <- solve(rows$x)
  part$shift <- -c(part$map %*% rows$offset)
  on <- if (any(rows$joint)) "probabilities, jointly within each row" else "probabilities"
  c(part, list(prior = prior, on = on, share = rows$share, joint = rows$joint))
}

#' The default prior where one on probabilities cannot apply
#'
#' Each term is centred on those before it, and scaled so that standard normal coordinates move the
#' predictor by a variance of 1, on average over the design. So neither the units of a covariate nor
#' the reference level of a factor matters.
#' @inheritParams predictor_prior
#' @return List of `prior`, `on` and `map`.
#' @noRd
standard_normal_prior <- function(predictor) {
  x <- predictor$search$x
  lead <- rep_len(predictor$search$lead, nrow(x))
  term <- predictor$term
  root <- qr.R(qr(x, tol = 0))
  size <- sign(diag(root)) * sqrt(sum(lead^2) / tabulate(term)[term])
  map <- backsolve(root, diag(size, ncol(x)))
  constant <- zapsmall(c(crossprod(x %*% map, lead)) / size^2, 10L)
  default <- default_normal[[predictor$link]]
  sd <- ifelse(term == term[[1L]], default[[2L]], default[[3L]])
  shorten <- function(values) if (length(unique(values)) == 1L) values[[1L]] else values
  list(
    prior = prior_normal(shorten(default[[1L]] * constant), shorten(sd)), map = map,
    on = if (identical(colnames(x), "(Intercept)")) "coefficients" else "terms, centred and standardised"
  )
}

#' @inheritParams block_prior_names
#' @inheritParams assign_priors
#' @return Its part of `assign_priors()`.
#' @noRd
block_prior <- function(block, given) {
  names <- block_prior_names(block)
  name <- names[names %in% names(given)][1L]
  prior <- if (is.na(name)) prior_half_normal() else given[[name]]
  n <- length(block$members)
  check_limit(n, "effects")
  size <- switch(prior$family,
    half_normal = if (length(prior$sd) == 1L) n else length(prior$sd),
    inv_wishart = nrow(prior$scale),
    abort("prior", "`", name, "` is a random effect: it takes prior_half_normal() or prior_inv_wishart().")
  )
  if (size != n) {
    abort(
      "prior", "The prior for `", name, "` is of size ", size, ", but it has ", n, " effect", if (n > 1L) "s",
      ": ", listed(block$member_names), "."
    )
  }
  list(
    name = names[[1L]], prior = prior, default = is.na(name),
    on = paste0("effects by ", block$group, " on ", toString(block$member_names))
  )
}
