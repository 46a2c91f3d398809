varied_animals <- function(model, spreads, releases = rep(150, 8), seed = 1) {
  simulate(model, parameters = c(list(phi = 0.7, p = 0.6), spreads), releases = releases, seed = seed)
}

frail_model <- model_cjs(phi ~ (1 | animal))
frail <- varied_animals(frail_model, list("sd_animal[phi]" = 1.5))
frail_fit <- withr::with_seed(1, fit_ml(frail_model, frail, starts = 1))
yearly_model <- model_cjs(phi ~ (1 | k | time), p ~ (1 | k | time))
yearly <- varied_animals(
  yearly_model, list("sd_time[phi]" = 0.6, "sd_time[p]" = 0.5, "cor_time[phi,p]" = 0.5), rep(300, 14)
)
yearly_fit <- withr::with_seed(1, fit_ml(yearly_model, yearly, starts = 1))

# The least deviance with one coefficient held, by R's own optimiser.
held_deviance <- function(fit, name, value) {
  plan <- fit_plan(fit)
  free <- names(coef(fit)) != name
  loss <- function(x) {
    shown <- replace(replace(coef(fit), free, x), name, value)
    -2 * plan_loglik(plan, given_point(plan, shown))$loglik
  }
  range <- vapply(names(coef(fit))[free], function(name) {
    switch(sub("_.*", "", name), sd = c(0, 9), cor = c(-1, 1), c(-9, 9))
  }, c(0, 0))
  # A standard deviation of 0 is a saddle, from which one sign of the correlation leads down.
  starts <- lapply(
    c(-0.5, 0.5),
    function(sign) ifelse(coef(fit)[free] == 0, 0.1 + pmin(range[1, ], 0) * sign, coef(fit)[free])
  )
  least <- function(start) {
    optim(start, loss, method = "L-BFGS-B", lower = range[1, ], upper = range[2, ])$value
  }
  min(vapply(unique(starts), least, 0))
}

test_that("the limits of standard deviations and correlations lie on their profiles", {
  for (fit in list(frail_fit, yearly_fit)) {
    for (name in spread_names(fit_plan(fit))) {
      for (limit in confint(fit, name)) {
        expect_within(held_deviance(fit, name, limit) - deviance(fit), qchisq(0.95, 1), 0.04)
      }
    }
  }
  row <- estimates(frail_fit, "sd_animal[phi]", level = 0.9)
  expect_equal(c(row$lower, row$upper), c(confint(frail_fit, "sd_animal[phi]", level = 0.9)))
  wider <- confint(adjust_c_hat(frail_fit, 2), "sd_animal[phi]")
  expect_within(held_deviance(frail_fit, "sd_animal[phi]", wider[[1]]) - deviance(frail_fit), 2 * 3.841, 0.08)
})

test_that("beside random effects, the limits of a probability near 1 lie on its profile", {
  for (model in list(frail_model, model_cjs(phi ~ (1 | time)))) {
    spread <- setNames(list(1), paste0("sd_", all.vars(model$formulas[[1]]$rhs), "[phi]"))
    data <- simulate(
      model, parameters = c(list(phi = 0.7, p = 0.97), spread), releases = rep(30, 6), seed = 1
    )
    fit <- fit_ml(model, data, starts = 1)
    for (method in c("auto", "profile")) {
      row <- expect_silent(estimates(fit, "p", method = method))
      for (limit in c(row$lower, row$upper)) {
        held <- fit_ml(update(model, fixed(p = limit)), data, starts = 1)
        expect_within(deviance(held) - deviance(fit), qchisq(0.95, 1), 0.01)
      }
    }
  }
})

test_that("the limits of a mean over animals follow the likelihood, where nothing bounds their spread", {
  z <- seq(-7, 7, by = 0.02)
  weight <- proportions(dnorm(z))
  least_deviance <- function(data, mean) {
    x <- as.matrix(data)
    last <- max.col(x, "last")
    span <- last - max.col(x, "first")
    deviance <- function(p, sd) {
      centre <- uniroot(function(a) sum(weight * plogis(a + sd * z)) - mean, c(-200, 200), tol = 1e-9)$root
      phi <- plogis(centre + sd * z)
      unseen <- matrix(1, length(z), ncol(x))
      for (t in (ncol(x) - 1):1) unseen[, t] <- 1 - phi + phi * (1 - p) * unseen[, t + 1]
      lived <- colSums(weight * outer(phi, span, `^`) * unseen[, last])
      -2 * sum(data$freq * (log(lived) + (rowSums(x) - 1) * log(p) + (span - rowSums(x) + 1) * log(1 - p)))
    }
    min(vapply(c(0, 2^(-1:4)), function(sd) optimize(deviance, 0:1, sd = sd)$objective, 0))
  }
  # The standard deviation is estimated at 1.8 in the first study, and at 0 in the others.
  for (seed in c(1, 5, 10)) {
    data <- simulate(model_cjs(), parameters = list(phi = 0.8, p = 0.5), releases = rep(12, 4), seed = seed)
    fit <- fit_ml(frail_model, data, starts = 1)
    row <- estimates(fit, "phi", effects = "mean")
    expect_within(least_deviance(data, row$lower) - deviance(fit), qchisq(0.95, 1), 0.1)
    expect_lt(least_deviance(data, 0.9999) - deviance(fit), qchisq(0.95, 1))
    expect_equal(row$upper, 1)
  }
})

test_that("a standard deviation of 0 is on the boundary, and leaves the rest as they are without it", {
  withr::local_seed(1)
  plain <- varied_animals(model_cjs(), list(), seed = 3)
  fit <- fit_ml(yearly_model, plain, starts = 3)
  without <- fit_ml(model_cjs(), plain, starts = 1)
  table <- estimates(fit, spread_names(fit_plan(fit)))
  expect_equal(table$status, c("boundary", "boundary", "not identifiable"))
  expect_equal(c(table$estimate[1:2], table$lower[1:2]), numeric(4))
  expect_within(held_deviance(fit, "sd_time[phi]", table$upper[[1]]) - deviance(fit), qchisq(0.95, 1), 0.04)
  expect_equal(estimates(fit, effects = "mean"), estimates(without), tolerance = 1e-4)
  expect_equal(anova(without, fit)[["Pr(>Chisq)"]][[2]], 1)
})

test_that("a result for a typical animal refuses a named one", {
  named <- data.frame(animal = 2)
  expect_error(transition_matrix(frail_fit, named), "typical animal", class = "multievent_error_newdata")
  expect_error(derive(frail_fit, function(phi) phi, newdata = named), "typical animal")
  expect_equal(transition_matrix(frail_fit)$estimate[[1]], plogis(coef(frail_fit)[[1]]))
  expect_output(print(frail_fit), "sd_animal[phi]", fixed = TRUE)
})

test_that("an animal's effect is its mean given its history, and predict() takes it by name", {
  at <- unname(coef(frail_fit))
  effects <- ranef(frail_fit)
  for (i in c(1, 2, 400)) {
    moment <- function(k) {
      normal_mean(
        function(z) {
          (at[3] * z)^k * cjs_chance(as.matrix(frail)[i, ], plogis(at[1] + at[3] * z), plogis(at[2]))
        }
      )
    }
    mean <- moment(1) / moment(0)
    expect_within(c(effects$estimate[i], effects$se[i]), c(mean, sqrt(moment(2) / moment(0) - mean^2)), 1e-4)
  }
  own <- predict(frail_fit, data.frame(animal = c(400, 2, NA)))
  expect_equal(own$estimate, plogis(at[1] + c(effects$estimate[c(400, 2)], 0)))
  variance <- vcov(frail_fit)[1, 1] + c(effects$se[c(400, 2)], 0)^2
  expect_equal(own$se, own$estimate * (1 - own$estimate) * sqrt(variance))
  expect_refused(predict(frail_fit, data.frame(animal = "nobody")), "newdata", "nobody")
  expect_refused(ranef(fit_ml(model_cjs(), frail, starts = 1)), "argument", "no random effects")
})

test_that("a year's estimate has the error of the joint normal approximation", {
  plan <- `[[<-`(fit_plan(yearly_fit), "laplace", NULL)
  effects <- ranef(yearly_fit)
  at <- unname(coef(yearly_fit))
  precision <- solve(matrix(c(at[3]^2, rep(prod(at[3:5]), 2), at[4]^2), 2)) %x% diag(14)
  slope <- function(u) {
    c(precision %*% u) - plan_loglik(plan, c(fit_point(yearly_fit)[1:5], u))$gradient[-(1:5)]
  }
  expect_within(slope(effects$estimate), numeric(28), 1e-5)
  given <- diag(solve(numerical_jacobian(slope, effects$estimate)))
  modes <- function(x) plan_level_modes(fit_plan(yearly_fit), cbind(given_point(plan, x)))$points[-(1:5)]
  follows <- numerical_jacobian(modes, coef(yearly_fit))
  expect_equal(effects$se^2, given + diag(follows %*% vcov(yearly_fit) %*% t(follows)), tolerance = 1e-4)
  expect_equal(estimates(yearly_fit, "phi")$estimate, plogis(at[1] + effects$estimate[1:13]))
})

test_that("the typical animal has no effect, and the mean is over their distribution", {
  by_hand <- function(x) normal_mean(function(z) plogis(x[[1]] + x[[3]] * z))
  for (fit in list(frail_fit, yearly_fit)) {
    expect_equal(estimates(fit, "phi", effects = "typical")$estimate, plogis(coef(fit)[[1]]))
    mean <- estimates(fit, "phi", effects = "mean")
    slopes <- numerical_jacobian(by_hand, coef(fit))
    expect_equal(
      c(mean$estimate, mean$se), c(by_hand(coef(fit)), sqrt(slopes %*% vcov(fit) %*% t(slopes))),
      tolerance = 1e-5
    )
  }
  expect_equal(
    predict(yearly_fit, data.frame(time = 3), "phi", effects = "mean")$estimate,
    estimates(yearly_fit, "phi")$estimate[[3]]
  )
  withr::local_seed(2)
  posterior <- quiet_mcmc(frail_model, frail, chains = 1, warmup = 100, draws = 20)
  expect_equal(
    estimates(posterior, "phi", effects = "mean")$estimate, mean(apply(top_draws(posterior), 1, by_hand)),
    tolerance = 1e-6
  )
})

test_that("MCMC draws each animal's effect from its distribution given the draw, or leaves that out", {
  withr::local_seed(3)
  posterior <- quiet_mcmc(frail_model, frail, chains = 2, warmup = 100, draws = 150)
  draws <- all_draws(posterior)
  expect_equal(colnames(draws)[1:5], c(names(coef(frail_fit)), "re_animal[phi,1]", "re_animal[phi,2]"))
  # Each draw's place in that distribution is uniform.
  places <- outer(seq(1, 300, by = 10), seq(1, 1200, by = 40), Vectorize(function(d, i) {
    chance <- function(z) {
      dnorm(z) * cjs_chance(as.matrix(frail)[i, ], plogis(draws[d, 1] + draws[d, 3] * z), plogis(draws[d, 2]))
    }
    integrate(chance, -9, draws[d, 3 + i] / draws[d, 3])$value / integrate(chance, -9, 9)$value
  }))
  expect_gt(suppressWarnings(ks.test(c(places), "punif"))$p.value, 0.01)
  own <- predict(posterior, data.frame(animal = 7))
  expect_equal(own$estimate, mean(plogis(draws[, 1] + draws[, "re_animal[phi,7]"])))

  light <- suppressWarnings(update(posterior, animal_draws = FALSE))
  expect_equal(colnames(light[[1]]), names(coef(frail_fit)))
  expect_gt(cor(ranef(light)$estimate, ranef(posterior)$estimate), 0.95)
})

test_that("anova() allows for a standard deviation at the end of its range", {
  withr::local_seed(4)
  weak <- varied_animals(model_cjs(phi ~ (1 | time)), list("sd_time[phi]" = 0.25))
  fits <- lapply(
    c(phi ~ 1, phi ~ (1 | time), phi ~ time), function(formula) fit_ml(model_cjs(formula), weak, 1)
  )
  test <- anova(fits[[1]], fits[[2]])
  expect_gt(test$Chisq[[2]], 0.1)
  expect_equal(test[["Pr(>Chisq)"]][[2]], pchisq(test$Chisq[[2]], 1, lower.tail = FALSE) / 2)
  expect_equal(boundary_p_value(5, 2, 1L), mean(pchisq(5, 1:2, lower.tail = FALSE)))
  expect_warning(anova(fits[[2]], fits[[3]], replicates = 0), "not seem to be a special case")
  expect_equal(compare_models(fits[1:2])$rank[order(compare_models(fits[1:2])$deviance)], c(3, 2))
})

test_that("simulation and the bootstrap give animals and years new effects", {
  withr::local_seed(5)
  again <- fit_ml(frail_model, simulate(frail_fit), starts = 1)
  expect_within(((coef(again) - coef(frail_fit)) / sqrt(diag(vcov(frail_fit))))[[3]], 0, 3)
  # The share of the first cohort seen next year varies as much as the years do.
  seen <- vapply(simulate(yearly_fit, 40), function(data) mean(as.matrix(data)[1:300, 2]), 0)
  expect_gt(sd(seen), 2 * sqrt(0.25 / 300))
  expect_gt(min(goodness_of_fit(frail_fit, replicates = 30)$tests$p_value), 0.03)
  expect_lt(goodness_of_fit(update(frail_fit, phi ~ 1), replicates = 30)$tests$p_value[[2]], 0.04)
  expect_equal(goodness_of_fit(yearly_fit, replicates = 10)$c_hat, 1, tolerance = 0.4)
})

test_that("decoding and abundance sum over an animal's effects", {
  at <- unname(coef(frail_fit))
  once <- which(rowSums(as.matrix(frail)) == 1 & as.matrix(frail)[, 7] == 1)[[1]]
  phi <- function(z) plogis(at[1] + at[3] * z)
  missed <- normal_mean(function(z) phi(z) * (1 - plogis(at[2])))
  alive <- missed / (missed + normal_mean(function(z) 1 - phi(z)))
  expect_within(decode(frail_fit, "probabilities")[once, 8, "alive"], alive, 1e-5)
  withr::local_seed(6)
  alike <- which(colSums(t(as.matrix(frail)) != as.matrix(frail)[once, ]) == 0)
  expect_within(mean(sample_states(frail_fit, 200)[alike, 8, ] == "alive"), alive, 0.02)

  model <- model_cjs(p ~ (1 | animal))
  data <- varied_animals(model, list("sd_animal[p]" = 1), rep(60, 6))
  fit <- fit_ml(model, data, starts = 1)
  at <- unname(coef(fit))
  stands_for <- apply(as.matrix(data), 1, function(history) {
    chance <- function(z) cjs_chance(history, plogis(at[1]), plogis(at[2] + at[3] * z))
    normal_mean(function(z) chance(z) / plogis(at[2] + at[3] * z)) / normal_mean(chance)
  })
  counted <- abundance(fit, replicates = 20)
  expect_equal(counted$estimate, unname(colSums(as.matrix(data) * stands_for)), tolerance = 1e-4)
  posterior <- abundance(fit_mcmc(model, data, chains = 2, warmup = 200), replicates = 60)
  for (table in list(counted, posterior)) {
    expect_true(all(table$lower < counted$estimate & counted$estimate < table$upper))
  }
})

test_that("random slopes are estimated by both fits", {
  withr::local_seed(7)
  marked <- as_histories(diag(13)[rep(1:12, 400), ], animals = data.frame(size = rnorm(4800)))
  model <- model_cjs(phi ~ size + (size || time))
  truth <- c(
    "phi[(Intercept)]" = 0.5, "phi[size]" = 0.3, "p[(Intercept)]" = 1, "sd_time[phi]" = 0.3,
    "sd_time[phi:size]" = 0.6
  )
  slopes <- setNames(0.6 * qnorm(ppoints(12))[sample(12)], sprintf("re_time[phi:size,%d]", 1:12))
  data <- simulate(model, coefficients = c(truth, slopes), data = marked)
  fit <- fit_ml(model, data, starts = 1)
  expect_named(coef(fit), names(truth))
  effects <- ranef(fit)
  expect_gt(cor(effects$estimate[effects$parameter == "phi:size"], slopes), 0.9)
  expect_equal(
    qlogis(predict(fit, data.frame(size = 2, time = 4))$estimate),
    sum(c(coef(fit)[1:2], effects$estimate[effects$level == "4"]) * c(1, 2))
  )
  posterior <- quiet_mcmc(model, data, chains = 1, warmup = 150, draws = 150)
  expect_within(ranef(posterior)$estimate, effects$estimate, 0.1)
})
