test_that("drop1() tests each term that no interaction holds", {
  fit <- adjust_c_hat(vole_fit(), 1.5)
  table <- drop1(fit, replicates = 0)
  expect_identical(rownames(table), c("<none>", "phi: rain", "phi: mass:sex", "p: sex"))
  smaller <- fit_ml(model_cjs(phi ~ mass + sex + rain, p ~ sex), fit$data, 1)
  statistic <- (deviance(smaller) - deviance(fit)) / 1.5
  expect_equal(
    unlist(table[3, ], use.names = FALSE),
    c(1, deviance(smaller), deviance(smaller) / 1.5 + 12, statistic, 1 - pchisq(statistic, 1)),
    tolerance = 1e-5
  )
  expect_identical(
    dimnames(drop1(fit, ~ sex:mass, "none")), list(rownames(table)[c(1, 3)], names(table)[1:3])
  )
  expect_refused(drop1(fit, phi ~ sex), "argument", "`sex`", "interaction")
})

test_that("formula() gives formulas that make the same model", {
  model <- local({
    centred <- function(x) x - 20
    model_cjs(phi ~ centred(mass), p ~ sex)
  })
  fit <- fit_ml(model, simulated_voles(), 1)
  expect_identical(vapply(formula(fit), deparse1, ""), c(phi = "phi ~ centred(mass)", p = "p ~ sex"))
  expect_equal(coef(fit_ml(model_cjs(formula(fit)), fit$data, 1)), coef(fit))
  expect_identical(deparse1(formula(vole_posterior(), "phi")), "phi ~ sex + (1 | time)")
  expect_refused(formula(fit, "psi"), "argument", "\"phi\"")
})

test_that("compare_models() takes its c-hat from a check of fit", {
  check <- new_check("ucare", data.frame(), 1.6, character())
  table <- compare_models(vole_fit(), yearly_vole_fit(), c_hat = check)
  expect_equal(table$QAIC, table$deviance / 1.6 + 2 * table$rank)
})

test_that("animals dropped for lack of a covariate stay out when drop1() takes that term away", {
  data <- simulate(model_cjs(), parameters = list(phi = 0.7, p = 0.6), releases = rep(80, 5), seed = 1)
  data$sex <- replace(rep_len(c("F", "M"), nrow(data)), 1:30, NA)
  fit <- suppressMessages(fit_ml(model_cjs(phi ~ sex), data, starts = 1, missing = "drop"))
  plain <- fit_ml(model_cjs(), data[-(1:30), ], starts = 1)
  expect_equal(drop1(fit)$Deviance, c(deviance(fit), deviance(plain)))
})
