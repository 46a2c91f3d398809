set.seed(1)
data <- breeding_data()
fit <- fit_ml(breeding_model(), data, threads = 1)
record <- rep(seq_along(data$freq), data$freq)
events <- unname(as.matrix(data))
ends <- c(5, 3, 4, rep(5, 191))
listed_paths <- lapply(record, function(i) enumerate_breeding(events[i, ], fitted_values(fit), ends[[i]]))

test_that("probabilities and the likeliest path are those of enumeration", {
  chances <- decode(fit, "probabilities")
  expected <- vapply(listed_paths, enumerated_marginals, matrix(0, 5, 3), n_states = 3)
  expect_equal(unname(chances), aperm(expected, c(3, 1, 2)), tolerance = 1e-10)
  best <- t(vapply(listed_paths, function(x) x$paths[which.max(x$chance), ], integer(5)))
  expect_identical(unname(decode(fit)), matrix(c("NB", "B", "dead")[best], nrow(best)))
  expect_identical(dimnames(chances)$occasion, as.character(2001:2005))
  expect_identical(dimnames(chances)$state, c("NB", "B", "dead"))
  expect_identical(rownames(chances)[1:7], c("1", "1_1", "1_2", "2", "2_1", "3", "5"))
})

test_that("whole sampled paths have the probabilities of enumeration", {
  set.seed(2)
  drawn <- sample_states(fit, 3000)
  for (i in c(1, 2, 4, 6, 50, 196)) {
    known <- apply(listed_paths[[i]]$paths, 1, function(path) toString(c("NB", "B", "dead")[path]))
    counts <- table(factor(apply(drawn[i, , ], 2, toString), known))
    expect_identical(sum(counts), 3000L)
    tails <- mapply(function(k, p) binom.test(k, 3000, p)$p.value, counts, listed_paths[[i]]$chance)
    expect_gt(min(tails), 1e-3 / length(known))
  }
  # Animals of one record are drawn apart.
  expect_lt(abs(cor(drawn[1, 2, ] == "B", drawn[2, 2, ] == "B")), 0.06)
  expect_identical(with_seed(3, sample_states(fit, 2)), with_seed(3, sample_states(fit, 2)))
  expect_identical(dim(sample_states(fit)), c(196L, 5L, 1L))
})

test_that("an MCMC fit averages over its draws", {
  set.seed(3)
  posterior <- suppressWarnings(fit_mcmc(breeding_model(), data, chains = 1, warmup = 150, draws = 40))
  by_draw <- apply(as.matrix(posterior), 1, function(draw) {
    enumerated_marginals(enumerate_breeding(events[1, ], breeding_values(draw)), 3)
  })
  chances <- decode(posterior, "probabilities")
  expect_equal(c(chances[1, , ]), rowMeans(by_draw), tolerance = 1e-10)
  expect_equal(c(decode(posterior, "probabilities", 2)[1, , ]), rowMeans(by_draw[, c(1, 40)]))
  at_mean <- enumerate_breeding(events[1, ], breeding_values(coef(posterior)))
  best <- at_mean$paths[which.max(at_mean$chance), ]
  expect_identical(unname(decode(posterior)[1, ]), c("NB", "B", "dead")[best])
  shares <- rowMeans(sample_states(posterior, 2000) == "B", dims = 2)
  expect_lt(max(abs(shares - chances[, , "B"]), na.rm = TRUE), 4.5 * sqrt(0.25 / 2000))
})

test_that("each animal has its own covariates and random effects", {
  set.seed(4)
  marked <- as_histories(cbind(1, matrix(rbinom(240, 1, 0.4), 60)), animals = list(mass = rnorm(60)))
  model <- model_cjs(phi ~ mass, p ~ (1 | animal))
  posterior <- suppressWarnings(fit_mcmc(model, marked, chains = 1, warmup = 50, draws = 4, threads = 1))
  chances <- decode(posterior, "probabilities")
  # The tolerance is that of the quadrature.
  for (i in seq(1, 60, by = 5)) {
    by_draw <- apply(as.matrix(posterior), 1, function(draw) {
      phi <- plogis(draw[["phi[(Intercept)]"]] + draw[["phi[mass]"]] * marked$animals$mass[[i]])
      z <- seq(-8, 8, by = 0.5)
      listed <- lapply(plogis(draw[["p[(Intercept)]"]] + draw[["sd_animal[p]"]] * z), function(p) {
        enumerate_paths(
          as.matrix(marked)[i, ], 1:0,
          function(t) rbind(c(phi, 1 - phi), 0:1), function(t) rbind(c(1 - p, p), 1:0)
        )
      })
      p <- plogis(draw[["p[(Intercept)]"]] + draw[["sd_animal[p]"]] * z)
      weight <- proportions(dnorm(z) * cjs_chance(as.matrix(marked)[i, ], phi, p))
      sapply(listed, enumerated_marginals, 2) %*% weight
    })
    expect_equal(c(chances[i, , ]), rowMeans(by_draw), tolerance = 1e-4)
  }
})

test_that("a recovered animal stays dead, even without covariates or sampling", {
  set.seed(5)
  model <- model_mortality(fixed(r_other = 0, r_shot = 0.7), causes = c("shot", "other"))
  truth <- list(m_shot = 0.3, m_other = 0.1, p = 0.5)
  events <- as.matrix(simulate(model, parameters = truth, releases = c(150, 0, 0, 0, 0)))
  events[1:3, ] <- rbind(c(1, 0, 2, 0, 0), c(1, 0, 2, NA, NA), c(1, 0, 2, 0, 0))
  mass <- matrix(rnorm(750), 150)
  mass[1:3, 4:5] <- NA
  found <- as_histories(events, freq = c(1, 1, -1, rep(1, 147)), varying = list(mass = mass))
  path <- matrix(c("alive", "alive", "shot", "dead", "dead"), 3, 5, byrow = TRUE)
  for (formula in list(m_shot ~ 1, m_shot ~ mass)) {
    hunted <- fit_ml(update(model, formula), found, threads = 1)
    expect_identical(unname(decode(hunted)[1:3, ]), path)
    expect_identical(unname(sample_states(hunted, 2)[1:3, , 2]), path)
    expect_equal(unname(decode(hunted, "probabilities")[1:3, , "dead"]), (path == "dead") + 0)
  }
})

test_that("a reversed model has real occasions, and classes follow Bayes' rule", {
  set.seed(6)
  truth <- list(pi = 0.5, phi = 0.9, p = c(0.2, 0.8))
  model <- model_cjs(p ~ class, classes = 2)
  forward <- simulate(model, parameters = truth, releases = c(200, 100, rep(0, 4)))
  events <- unname(as.matrix(forward))
  ahead <- fit_ml(model, forward, threads = 1)
  values <- fitted_values(ahead)
  move <- function(t) rbind(cbind(diag(values$phi, 2), 1 - values$phi), c(0, 0, 1))
  show <- function(t) cbind(1 - c(values$p, 0), c(values$p, 0))
  rows <- which(!duplicated(events))
  expected <- vapply(rows, function(i) {
    listed <- enumerate_paths(events[i, ], c(values$pi, 1 - values$pi, 0), move, show)
    enumerated_marginals(listed, 3)[which.max(events[i, ]), 1:2]
  }, numeric(2))
  expect_equal(unname(class_probabilities(ahead)[rows, ]), t(expected), tolerance = 1e-10)

  mirrored <- as_histories(events[, 6:1], times = 1991:1996)
  back <- fit_ml(model_seniority(p ~ class, classes = 2), mirrored, threads = 1)
  expect_equal(class_probabilities(back), class_probabilities(ahead), tolerance = 1e-4)
  chances <- decode(back, "probabilities")
  expect_equal(unname(chances[, 6:1, ]), unname(decode(ahead, "probabilities")), tolerance = 1e-4)
  expect_identical(colnames(chances), as.character(1991:1996))
  expect_identical(is.na(sample_states(back)[, , 1]), is.na(chances[, , 1]))
  expect_identical(unname(decode(back)[, 6:1] == "absent"), unname(decode(ahead) == "dead"))
})

test_that("in the joint model, a late first capture tells of the class", {
  model <- model_pradel(
    p ~ class, fixed(phi = 0.8, gamma = 0.7, pi = 0.4), fixed(p = 0.2, where = class == 1),
    fixed(p = 0.6, where = class == 2),
    classes = 2
  )
  joint <- fit_ml(model, as_histories(c("001", "111")), threads = 1)
  p <- c(0.2, 0.6)
  unseen <- 0.3 + 0.7 * (1 - p) * (0.3 + 0.7 * (1 - p))
  weights <- rbind(unseen * p, p^3) * rep(c(0.4, 0.6), each = 2)
  expect_equal(unname(class_probabilities(joint)), weights / rowSums(weights))
})

test_that("a long gap does not underflow", {
  gap <- as_histories(rbind(c(1, rep(0, 2000), 1, 0)))
  long <- fit_ml(model_cjs(fixed(phi = 0.5, p = 0.6)), gap, threads = 1)
  expect_equal(unname(decode(long, "probabilities")[1, , "alive"]), c(rep(1, 2002), 0.2 / 0.7))
  expect_identical(unname(decode(long)[1, ]), c(rep("alive", 2002), "dead"))
  expect_true(all(sample_states(long, 3)[, 1:2002, ] == "alive"))
})

test_that("states that the data cannot identify come with a warning", {
  set.seed(7)
  marked <- simulate(model_cjs(), parameters = list(phi = 0.7, p = 0.6), releases = c(200, 200, 200, 0))
  redundant <- fit_ml(model_cjs(phi ~ time, p ~ time), marked, threads = 1)
  expect_warning(decode(redundant), "states at `4` depend", class = "multievent_warning_identifiability")
  expect_warning(sample_states(redundant), class = "multievent_warning_identifiability")
  alike <- fit_ml(model_cjs(classes = 2), marked, threads = 1)
  expect_warning(class_probabilities(alike), "classes", class = "multievent_warning_identifiability")
  certain <- simulate(model_cjs(), parameters = list(phi = 0.7, p = 1), releases = c(200, 0, 0, 0))
  expect_no_warning(decode(fit_ml(model_cjs(), certain, threads = 1)))
})

test_that("bad requests are refused", {
  expect_error(decode(data), class = "multievent_error_argument")
  expect_error(decode(fit, "best"), class = "multievent_error_argument")
  expect_error(sample_states(fit, 0), class = "multievent_error_argument")
  expect_error(sample_states(fit, 1e7), class = "multievent_error_limit")
  expect_error(class_probabilities(fit), "no hidden classes", class = "multievent_error_argument")
})

test_that("the rows of an m-array do not pass for animals", {
  table <- data.frame(release = 1:2, released = c(50, 60), y2 = c(20, 0), y3 = c(6, 25))
  fit <- fit_ml(model_cjs(), suppressMessages(as_histories(table, format = "marray", dead = FALSE)), 1)
  expect_warning(decode(fit), "a row is a release", class = "multievent_warning_data")
  expect_warning(sample_states(fit), "counts it twice", class = "multievent_warning_data")
})
