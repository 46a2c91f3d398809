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

damages <- list(
  function(x) NULL, function(x) "text", function(x) list(), function(x) x[0L], function(x) x[-1L],
  function(x) c(x, x), function(x) rev(x), function(x) as.vector(x), function(x) poke(x, NA),
  function(x) poke(x, if (is.raw(x)) as.raw(200L) else -2L),
  function(x) poke(x, if (is.raw(x)) raw(1L) else 0L),
  function(x) poke(x, if (is.raw(x)) as.raw(2L) else .Machine$integer.max), function(x) poke(x, Inf),
  function(x) x + 1L, function(x) x - 1L, function(x) poke(x, x[[1L]]), function(x) poke(x, x[[length(x)]])
)

damage_at <- function(x, path, damage) {
  if (length(path) == 0L) {
    return(tryCatch(suppressWarnings(damage(x)), error = function(e) NA))
  }
  fields <- unclass(x)
  fields[path[[1L]]] <- list(damage_at(fields[[path[[1L]]]], path[-1L], damage))
  `oldClass<-`(fields, oldClass(x))
}

# What `use` does with each field damaged in `times` ways: "result", "refused" or "other error".
outcomes <- function(x, use, paths, times) {
  times <- min(times * n_random_models %/% 16L, length(damages))
  unlist(lapply(paths, function(path) {
    vapply(sample(damages, times), function(damage) {
      tryCatch(
        {
          suppressWarnings(use(damage_at(x, path, damage)))
          "result"
        },
        multievent_error = function(e) "refused", error = function(e) "other error"
      )
    }, "")
  }))
}

voles <- simulated_voles()[1:60, ]

test_that("the engine refuses a damaged plan, or computes, but never crashes", {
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
      coefficients = matrix(0.1, n), history = 0:1, removal = array(0, c(6L, 2L, length(model$events)))
    )
    use <- function(plan) {
      try(call_engine(C_simulate, plan, args), silent = TRUE)
      try(call_engine(C_exposure, plan, list(state_of = rep(-1L, length(model$events)))), silent = TRUE)
      plan_loglik(plan, args$coefficients)
    }
    read_by_c <- match(c("structure", "histories", "contexts", "features", "design"), names(plan))
    found <- outcomes(plan, use, Filter(function(path) path[[1L]] %in% read_by_c, field_paths(plan, 3L)), 6L)
    expect_gt(mean(found == "refused"), 0.4)
  }
})

test_that("a damaged count of classes is refused before anything of that size is made", {
  model <- model_cjs(classes = 2)
  model$classes <- 1000000L
  expect_refused(fit_ml(model, voles), "object", "damaged")
})

test_that("damaged histories, models and fits give an error or a result", {
  withr::local_seed(2)
  model <- model_cjs(phi ~ sex + mass, p ~ class + fat, fixed(phi = 0.5, where = Age > 4), classes = 2)
  fit <- function(model, data) fit_ml(model, data, starts = 1, max_iterations = 20)
  found <- outcomes(voles, function(data) fit(model, data), field_paths(voles, 2L), 4L)
  expect_gt(mean(found == "refused"), 0.4)
  expect_false("other error" %in% found)
  found <- outcomes(model, function(model) fit(model, voles), field_paths(model, 3L), 2L)
  expect_gt(mean(found == "refused"), 0.3)
  whole <- fit_ml(model_cjs(phi ~ time, p ~ time), voles, starts = 1)
  use <- function(fit) list(estimates(fit, "phi"), simulate(fit), logLik(fit))
  expect_gt(mean(outcomes(whole, use, field_paths(whole, 1L), 4L) == "refused"), 0.4)
})
