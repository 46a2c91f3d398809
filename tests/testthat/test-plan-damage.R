# The paths to every field of a nested list, down to `depth`.
field_paths <- function(x, depth) {
  if (!is.list(x) || depth == 0L) {
    return(list())
  }
  unlist(lapply(seq_along(unclass(x)), function(k) {
    c(list(k), lapply(field_paths(.subset2(x, k), depth - 1L), function(path) c(k, path)))
  }), recursive = FALSE)
}

poke <- function(x, value) {
  if (is.atomic(x) && length(x) > 0L) replace(x, sample.int(length(x), 1L), value) else value
}

# Damage to a field's type or size can always be seen. Other values may be those of a sound object.
damages <- list(
  shape = list(
    dropped = function(x) NULL, text = function(x) if (is.character(x)) 1 else "text",
    listed = function(x) list(list()), doubled = function(x) if (is.atomic(x)) c(x, x) else x
  ),
  value = list(
    reversed = function(x) rev(x), plain = function(x) as.vector(x), shortened = function(x) x[-1L],
    missing = function(x) poke(x, NA), negative = function(x) poke(x, if (is.raw(x)) as.raw(200L) else -2L),
    zero = function(x) poke(x, if (is.raw(x)) raw(1L) else 0L), infinite = function(x) poke(x, Inf),
    huge = function(x) poke(x, if (is.raw(x)) as.raw(2L) else .Machine$integer.max),
    raised = function(x) x + 1L, lowered = function(x) x - 1L, repeated = function(x) poke(x, x[[1L]])
  )
)

damage_at <- function(x, path, damage) {
  if (length(path) == 0L) {
    return(tryCatch(suppressWarnings(damage(x)), error = function(e) NA))
  }
  fields <- unclass(x)
  fields[path[[1L]]] <- list(damage_at(fields[[path[[1L]]]], path[-1L], damage))
  `oldClass<-`(fields, oldClass(x))
}

path_name <- function(x, path) {
  name <- names(unclass(x))[path[[1L]]] %||% path[[1L]]
  if (length(path) == 1L) name else paste0(name, "$", path_name(.subset2(x, path[[1L]]), path[-1L]))
}

# Each damage must be refused with one of the package's errors, or leave the result as it was. Only if it
# is `allowed` may it give another result. `times` damages of this `kind` are tried on each field.
expect_no_silent_damage <- function(x, use, paths, kind, times, allowed = FALSE) {
  sound <- use(x)
  times <- min(max(times * n_random_models %/% 16L, 1L), length(damages[[kind]]))
  faults <- lapply(paths, function(path) {
    outcomes <- vapply(sample(damages[[kind]], times), function(damage) {
      tryCatch(
        {
          found <- suppressWarnings(use(damage_at(x, path, damage)))
          if (allowed || isTRUE(all.equal(found, sound, tolerance = 1e-6))) "" else "another result"
        },
        multievent_error = function(e) "", error = conditionMessage
      )
    }, "")
    paste0(path_name(x, path), " ", names(outcomes), ": ", outcomes)[nzchar(outcomes)]
  })
  expect_equal(unlist(faults), character())
}

voles <- simulated_voles()[1:60, ]

test_that("the engine refuses a plan of the wrong shape, and no wrong value makes it crash", {
  withr::local_seed(1)
  models <- list(
    model_mortality(p ~ time, fixed(r_a = 0.2, where = Age > 1), causes = c("a", "b")),
    model_multistate(phi ~ mass + fat + (1 | animal), states = c("a", "b"), uncertain = TRUE),
    model_pradel(p ~ class + sex, classes = 2, links = c(p = "cloglog"))
  )
  for (model in models) {
    plan <- make_plan(model, voles)
    n <- length(plan$coefficients)
    args <- list(
      coefficients = matrix(0.1, n), history = 0:1, group = c(0L, 0L),
      removal = array(0, c(6L, 2L, length(model$events), 1L))
    )
    use <- function(plan) {
      try(call_engine(C_simulate, plan, args), silent = TRUE)
      try(call_engine(C_exposure, plan, list(state_of = rep(-1L, length(model$events)))), silent = TRUE)
      plan_loglik(plan, args$coefficients)
    }
    read_by_c <- match(c("structure", "histories", "contexts", "features", "design"), names(plan))
    paths <- Filter(function(path) path[[1L]] %in% read_by_c, field_paths(plan, 3L))
    expect_no_silent_damage(plan, use, paths, "shape", 4L)
    expect_no_silent_damage(plan, use, paths, "value", 4L, allowed = TRUE)
  }
})

test_that("the engine refuses integrals of the wrong shape, and no wrong value makes it crash", {
  withr::local_seed(4)
  voles$mass[1:2] <- NA
  plan <- with_unknowns(
    fitting_plan(model_cjs(phi ~ mass + (1 | animal) + (1 | time)), voles, "integrate", "ml")
  )
  args <- engine_args(1L, coefficients = matrix(0.1, length(coefficient_names(plan))), barrier = 0)
  plan[c("variants", "effects")] <- NULL
  use <- function(plan) call_engine(C_loglik, plan, args)
  paths <- Filter(
    function(path) names(plan)[[path[[1L]]]] %in% c("unknowns", "laplace"), field_paths(plan, 4L)
  )
  expect_gt(length(paths), 15)
  for (kind in names(damages)) expect_no_silent_damage(plan, use, paths, kind, 4L, allowed = TRUE)
})

test_that("a damaged count of classes is refused before anything of that size is made", {
  model <- model_cjs(classes = 2)
  model$classes <- 1000000L
  expect_refused(fit_ml(model, voles), "object", "damaged")
})

test_that("histories and models of the wrong shape are refused, and wrong values give no other error", {
  withr::local_seed(2)
  model <- model_cjs(phi ~ sex + mass, p ~ class + fat, fixed(phi = 0.5, where = Age > 4), classes = 2)
  given <- setNames(rep(0.01, 7), make_plan(model, voles)$coefficients)
  fit <- function(model, data) deviance(fit_ml(model, data, given, max_iterations = 0))
  expect_no_silent_damage(voles, function(data) fit(model, data), field_paths(voles, 2L), "shape", 2L)
  expect_no_silent_damage(voles, function(data) fit(model, data), field_paths(voles, 2L), "value", 3L, TRUE)
  expect_no_silent_damage(model, function(model) fit(model, voles), field_paths(model, 1L), "shape", 4L)
  expect_no_silent_damage(model, function(model) fit(model, voles), field_paths(model, 3L), "value", 2L, TRUE)
})

test_that("a fit of the wrong shape is refused, and so is any change to what gives its likelihood", {
  withr::local_seed(3)
  fit <- fit_ml(model_cjs(phi ~ time, p ~ time + log(mass)), voles, starts = 1)
  use <- function(fit) list(estimates(fit, "phi", method = "delta"), history_loglik(fit), logLik(fit))
  expect_no_silent_damage(fit, use, field_paths(fit, 1L), "shape", 4L)
  checked <- match(c("data", "terms", "coefficients", "loglik"), names(fit))
  paths <- Filter(function(path) path[[1L]] %in% checked, field_paths(fit, 2L))
  expect_no_silent_damage(fit, function(fit) sum(history_loglik(fit)) / fit$loglik, paths, "value", 4L)
})
