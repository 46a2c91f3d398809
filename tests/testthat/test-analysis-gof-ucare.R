skip_if_not_installed("R2ucare")

total <- function(check) unlist(utils::tail(check$tests, 1)[c("statistic", "df")], use.names = FALSE)

test_that("the dippers and wolves give their published statistics", {
  dippers <- goodness_of_fit(example_histories("dipper"), by = "sex")
  female <- dippers$tests[dippers$tests$group == "sex female", ]
  expect_equal(c(female$statistic[5], female$df[5]), c(10.276, 12))
  expect_equal(female$z[1], 1.428, tolerance = 1e-3)
  expect_equal(dippers$c_hat, 21.338 / 21)

  wolves <- goodness_of_fit(example_histories("wolf"))
  expect_equal(total(wolves), c(180.73, 115))
  expect_output(print(wolves), "trap-happiness")
  expect_gt(wolves$tests$z[1], 5)
})

test_that("the geese's contingency tests are R2ucare's", {
  geese <- example_histories("goose")
  input <- ucare_input(data_sample(geese, NULL, NULL, NULL), FALSE)
  for (k in 1:3) {
    routine <- getExportedValue("R2ucare", ucare_tests$routine[4 + k])
    ours <- ucare_components(routine(input$events, input$freq)$details, ucare_tests$test[4 + k], input)
    theirs <- routine(geese$events, geese$freq)[[1]]
    expect_equal(c(round(sum(ours$statistic), 3), sum(ours$df)), unname(theirs[1:2]))
  }
})

test_that("multistate tests repeat, leave the seed alone, and say what they leave out", {
  model <- model_multistate(states = c("a", "b"))
  data <- simulate(
    model, parameters = list(phi = 0.8, psi = 0.3, p = 0.5), releases = c(300, 300, 300, 0), seed = 1
  )
  set.seed(1)
  before <- .Random.seed
  expect_silent(check <- goodness_of_fit(data))
  expect_identical(.Random.seed, before)
  expect_equal(check$tests$test, c("3G.SR", "3G.Sm", "WBWA", "M.ITEC", "overall"))
  expect_match(check$notes, "M.LTEC needs 5")
  expect_equal(
    check$tests$statistic[4], R2ucare::testMitec(data$events, data$freq)[[1]][[1]], tolerance = 0.01
  )
  expect_equal(goodness_of_fit(data, pool_events = TRUE)$tests$test[1], "3.SR")
})

test_that("an empty margin adds no degree of freedom to 3G.SR", {
  data <- as_histories(c("111", "110", "011", "010", "021", "020"), freq = c(20, 10, 10, 20, 9, 9))
  components <- goodness_of_fit(data)$components
  expect_equal(components$df[components$test == "3G.SR"], c(1, 0))
})

test_that("a removed animal is not a release", {
  data <- as_histories(c("111", "110", "011", "010", "010"), freq = c(30, 10, 20, 20, -50))
  expected <- chisq.test(rbind(c(30, 10), c(20, 20)), correct = FALSE)$statistic
  expect_equal(total(goodness_of_fit(data)), c(round(expected[[1]], 3), 1))
})

test_that("unsampled occasions are dropped, and dead recoveries ignored", {
  events <- unname(as.matrix(simulated_cjs(1)))
  plain <- goodness_of_fit(as_histories(events))
  gapped <- cbind(events[, 1:3], NA, events[, 4:6])
  check <- goodness_of_fit(as_histories(gapped))
  expect_equal(check$tests, plain$tests)
  expect_equal(as.character(check$components$time[1:4]), c("2", "3", "5", "6"))
  gapped[1, 4] <- 0
  expect_error(goodness_of_fit(as_histories(gapped)), "at `4` only some", class = "multievent_error_data")

  events[rowSums(events[, 4:6]) == 0 & seq_len(nrow(events)) %% 2 == 0, 4] <- 2
  expect_equal(goodness_of_fit(as_histories(events), "ucare")$tests, plain$tests)
  events[events[, 4] == 2, 5:6] <- NA
  expect_equal(goodness_of_fit(as_histories(events), "ucare")$tests, plain$tests)
})

test_that("a fit is tested in the groups of its formulas", {
  dippers <- example_histories("dipper")
  expect_equal(
    goodness_of_fit(fit_ml(model_cjs(phi ~ sex), dippers), "ucare"), goodness_of_fit(dippers, by = "sex")
  )
})

test_that("data that allow no test are refused", {
  expect_error(
    goodness_of_fit(as_histories(c("11", "10"))), "no U-CARE test", class = "multievent_error_data"
  )
  expect_error(
    goodness_of_fit(as_histories("1101", freq = 1.5)), "whole animals", class = "multievent_error_data"
  )
})
