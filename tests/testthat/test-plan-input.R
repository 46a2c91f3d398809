test_that("an unknown event or an impossible history names the animal and the occasion", {
  birds <- function(...) as_histories(c("1100", "0101", ...), times = 2001:2004, id = c("a", "b", "c"))
  expect_refused(fit_ml(model_cjs(), birds("1030")), "event", "`3`", "animal `c`", "occasion 3 (2003)")
  expect_refused(fit_ml(model_seniority(), birds("1030")), "event", "animal `c`", "occasion 3 (2003)")
  for (options in evaluators[c("pooled", "avx2")]) {
    withr::local_options(options)
    impossible <- function(model, history, ...) {
      expect_refused(fit_ml(model, birds(history)), "impossible", "animal `c`", history, ...)
    }
    impossible(model_mortality(causes = "shot"), "1201", "occasion 4 (2004)")
    impossible(model_mortality(causes = "shot"), "0200", "occasion 2 (2002)")
    impossible(model_mortality(fixed(r_shot = 0), causes = "shot"), "1020", "occasion 3")
    impossible(model_cjs(fixed(p = 0, where = time == 2003)), "1010", "occasion 3")
    impossible(model_seniority(fixed(p = 0, where = time == 2003)), "0011", "occasion 3")
    impossible(
      model_multistate(fixed(psi = 0, where = to == "A"), states = c("A", "B")), "2021", "occasion 4"
    )
  }
})

test_that("a missing covariate names the animal, the occasion and the term", {
  voles <- simulated_voles()
  fit <- function(formula, ...) fit_ml(model_cjs(formula), as_histories(voles, ...), starts = 1)
  expect_refused(fit(phi ~ Sex), "covariate", "`Sex`", "`sex`")
  gaps <- lapply(voles$animals, replace, 7L, NA)
  expect_refused(fit(phi ~ sex, animals = gaps), "covariate", "`sex`", "animal 7", "phi ~ sex")
  expect_refused(fit(p ~ log(mass), animals = gaps), "covariate", "`mass`", "animal 7")
  expect_refused(fit(p ~ log(mass), animals = list(mass = 0:299)), "covariate", "log(mass)", "animal 1,")
  frost <- data.frame(frost = c(NA, 1, NA, 2, 3, 4))
  expect_refused(fit(p ~ frost, occasions = frost), "covariate", "`frost`", "occasion 3 (2003)")
  for (fat in list(voles$varying$fat, sign(voles$varying$fat))) {
    gap <- list(fat = replace(fat, cbind(7L, 4L), NA))
    expect_refused(fit(phi ~ fat, varying = gap), "covariate", "`fat`", "animal 7", "occasion 4 (2003.5)")
    expect_refused(fit(p ~ fat, varying = gap), "covariate", "`fat`", "animal 7", "occasion 4 (2003.5)")
  }
})

test_that("a covariate may be missing where the likelihood does not need it", {
  voles <- simulated_voles()
  voles <- as_histories(voles, removed = seq_len(300L) %% 3L == 0L)
  study <- list(x = voles$events)
  occasion <- col(study$x)
  gone <- occasion > ifelse(voles$removed, last_seen(study), 6L)
  deviance_with <- function(formula, fat) {
    deviance(fit_ml(model_cjs(formula), as_histories(voles, varying = list(fat = fat)), starts = 1))
  }
  for (fat in list(voles$varying$fat, sign(voles$varying$fat))) {
    for_survival <- replace(fat, occasion < first_seen(study) | cbind(gone[, -1L], TRUE), NA)
    expect_equal(deviance_with(phi ~ fat, for_survival), deviance_with(phi ~ fat, fat))
    for_detection <- replace(fat, occasion <= first_seen(study) | gone, NA)
    expect_equal(deviance_with(p ~ fat, for_detection), deviance_with(p ~ fat, fat))
  }
})

test_that("fixed values that sum past 1 name the row and the occasion", {
  causes <- c("gun", "car")
  expect_refused(
    model_mortality(fixed(m_gun = 0.6, m_car = 0.5), causes = causes), "fixed", "`m_gun`, `m_car`",
    "`alive`", "1.1"
  )
  model <- model_mortality(fixed(m_gun = 0.6), fixed(m_car = 0.5, where = time == 2002), causes = causes)
  expect_refused(fit_ml(model, as_histories("1100", times = 2001:2004)), "fixed", "occasion 2 (2002)")
})

test_that("an animal first caught on the last occasion is ordinary input", {
  histories <- c("1101", "1100", "0110", "1000", "0011", "1011")
  for (model in list(model_cjs(phi ~ Time), model_cjs(p ~ cohort), model_mortality(causes = "shot"))) {
    without <- fit_ml(model, as_histories(histories, freq = 9), starts = 1)
    with <- fit_ml(model, as_histories(c(histories, "0001"), freq = 9), starts = 1)
    expect_equal(estimates(with), estimates(without))
    expect_equal(deviance(with), deviance(without))
  }
  expect_identical(deviance(fit_ml(model_cjs(), as_histories("0001"))), 0)
  # Its first event still tells of the states of the newly marked.
  model <- model_multistate(fixed(delta = 1), states = c("a", "b"), uncertain = TRUE)
  expect_equal(
    estimates(fit_ml(model, as_histories(c("01", "02"), c(3, 1))), "pi")$estimate, 0.75, tolerance = 1e-5
  )
})

test_that("the order and the pooling of records do not matter", {
  withr::local_seed(1)
  voles <- simulated_voles()
  model <- model_cjs(phi ~ sex * Age + mass, p ~ time)
  doubled <- fit_ml(model, as_histories(voles, freq = rep(c(2, 0, 1), 100L)), starts = 1)
  listed <- fit_ml(model, voles[sample(rep(1:300, rep(c(2, 0, 1), 100L))), ], starts = 1)
  expect_equal(estimates(doubled), estimates(listed), tolerance = 1e-5)
})

test_that("only columns that the likelihood cannot tell apart are dropped", {
  for (seed in 4000L + seq_len(n_random_models %/% 4L)) {
    withr::local_seed(seed)
    spec <- random_spec()
    study <- simulated_study(spec, random_study(88L, 4L))
    plan <- quiet_plan(spec_model(spec), study)
    design <- reference_design(spec, study)
    kept <- random_coefficients(plan$coefficients, spec)
    dropped <- setdiff(design$names, names(kept))
    if (length(kept) == 0L) next
    direction <- stats::setNames(stats::rnorm(length(dropped)), dropped)
    along <- function(h) reference_logliks(design, c(kept, h * direction), forward_in_logs)
    spanned <- numerical_jacobian(function(x) record_logliks(plan, x), kept)
    expect_lt(
      max(abs(qr.resid(qr(spanned, tol = 1e-9), (along(1e-7) - along(-1e-7)) / 2e-7))), 1e-4, label = seed
    )
  }
})

test_that("a term that puts everything in one class gives a warning", {
  data <- as_histories(c("1101", "1010", "0110", "1000"), times = 1983:1986)
  expect_warning(
    fit_ml(model_cjs(phi ~ I(Time > 1984)), data), "always `FALSE`.*start at 0",
    class = "multievent_warning_formula"
  )
  expect_length(coef(expect_silent(fit_ml(model_cjs(phi ~ I(time > 1984)), data))), 3)
})
