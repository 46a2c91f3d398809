test_that("a manuscript table has each estimate with its interval, in words", {
  p <- estimates(vole_fit(), "p", 0.9)
  cells <- sprintf("%.3f (%.3f, %.3f)", p$estimate, p$lower, p$upper)
  expected <- data.frame(
    Parameter = "Detection", Sex = c("F", "M"), "Estimate (90% interval)" = cells, check.names = FALSE
  )
  expect_identical(manuscript_table(vole_fit(), "p", 0.9, digits = 3), expected)
  expect_identical(manuscript_table(p, digits = 3, across = "sex")$M, cells[[2]])
  expect_refused(manuscript_table(p, across = "time"), "argument", "\"sex\"")
  expect_refused(manuscript_table(p, level = 0.5), "argument", "digits")
  expect_refused(manuscript_table(1), "argument", "a fit")
})

test_that("the share of a class is named after the animals that it is a share of", {
  title <- function(constructor) parameter_titles(c("p", "pi"), constructor(p ~ class, classes = 2))
  expect_equal(title(model_cjs), c("Detection", "Share at marking"))
  expect_equal(title(model_pradel), c("Detection", "Share of the population"))
  expect_equal(title(model_jolly_seber), c("Detection", "Share of new animals"))
})

test_that("rounding hides no estimate, and an arbitrary one has no number", {
  table <- data.frame(
    estimate = c(0.99931, 0.76, 0.4, 0, -0.001), lower = c(0.9989, 0.76, NA, 0, -0.3),
    upper = c(0.9996, 0.76, NA, 0.12, 0.3),
    status = c("estimated", "fixed", "not identifiable", "boundary", "estimated")
  )
  expect_identical(
    manuscript_table(table)[[1]],
    c(
      "0.9993 (0.9989, 0.9996)", "0.76 (fixed)", "not identifiable", "0.00 (0.00, 0.12)", "0.00 (-0.30, 0.30)"
    )
  )
})

test_that("a printed fit starts with survival, however long, to three digits", {
  fit <- update(vole_fit(), phi ~ cohort * time * sex, p ~ 1, starts = 1)
  lines <- capture.output(print(fit))
  rows <- lines[-seq_len(grep("^ parameter", lines))]
  first <- estimates(fit, "phi")[1, ]
  expect_match(rows[[1]], sprintf("^ phi .* %.3f .*%.3f %.3f", first$estimate, first$lower, first$upper))
  expect_match(rows[[21]], "^ p ")
  expect_match(lines[[length(lines)]], "10 of the 30 values of phi")
  expect_identical(survival_first(model_mortality(causes = "shot")), c("survival", "m_shot", "p", "r_shot"))
})

test_that("summary() gives the intervals and tests of a logistic regression, when detection is certain", {
  alive <- rep(c(1, 0, 1, 0), c(30, 20, 22, 28))
  sex <- rep(c("F", "M"), each = 50)
  fit <- fit_ml(
    model_cjs(phi ~ sex, fixed(p = 1)), as_histories(cbind(1, unname(alive)), animals = list(sex = sex)), 1
  )
  regression <- glm(alive ~ sex, binomial)
  expected <- cbind(coef(summary(regression)), confint.default(regression))[, c(1, 2, 5, 6, 3, 4)]
  expect_equal(summary(fit)$coefficients, expected, ignore_attr = TRUE, tolerance = 1e-4)
  expect_output(print(summary(fit)), sprintf("%.2f +%.3f", expected[2, 5], expected[2, 6]))
})

test_that("a manuscript table puts conditions in words", {
  table <- function(term, ...) {
    rows <- data.frame(c(TRUE, FALSE), estimate = 0.5, lower = 0.4, upper = 0.6, status = "estimated")
    manuscript_table(setNames(rows, c(term, names(rows)[-1])), ...)
  }
  words <- list(
    "I(mass > 20.5)" = c("over 20.5", "20.5 or less"), "I(mass >= -1)" = c("-1 or more", "under -1"),
    "I(mass < 3)" = c("under 3", "3 or more"), "I(mass <= 3)" = c("3 or less", "over 3"),
    "I(Age > 0)" = c("over 0", "0"), 'I(sex == "F")' = c("F", "not F"), 'I(sex != "F")' = c("not F", "F"),
    "I(time %in% 2001:2003)" = c("2001 to 2003", "other"), 'I(site %in% c("a", "b"))' = c("a, b", "other"),
    'I(rain > 4 & sex == "M")' = c("rain > 4 and sex is M", "otherwise"), flood = c("flood", "not flood")
  )
  for (term in names(words)) expect_identical(table(term)[[1]], words[[term]])
  expect_named(table("I(mass > 20)", across = "mass"), c("Mass over 20", "Mass 20 or less"))
  fit <- update(vole_fit(), phi ~ I(Age >= 2), starts = 1)
  young <- sprintf("^%.2f ", plogis(coef(fit)[[1]]))
  expect_match(subset(manuscript_table(fit, "phi"), Age == "under 2")[[3]], young)
})
