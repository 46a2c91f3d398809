skip_if_not_installed("dplyr")

birds <- as_histories(
  rbind(c(1, 0, 1), c(1, NA, 1), c(0, 1, 0), c(1, 1, 0)),
  freq = c(3, 1, 2, 5), removed = c(FALSE, TRUE, FALSE, TRUE), id = c("a", "b", "c", "d"),
  age = c(0, 1, 0, 2),
  times = as.Date(c("2020-01-01", "2020-01-08", "2020-01-29")), unit = "week",
  animals = data.frame(sex = factor(c("F", "M", "F", "M")), mass = c(10, 12, NA, 9)),
  occasions = data.frame(rain = 1:3), varying = list(fat = matrix(1:12, 4))
)

test_that("dplyr's verbs do what the package's own do, and keep the study", {
  expect_identical(dplyr::filter(birds, mass > 9.5 | freq == 5), birds[c(1, 2, 4)])
  expect_identical(dplyr::filter(birds, removed, fat[, 2] > 6), birds[4])
  expect_identical(dplyr::mutate(birds), birds)
  expect_identical(
    dplyr::mutate(birds, big = mass > 9, fat = 2 * fat),
    as_histories(birds, animals = list(big = birds$mass > 9), varying = list(fat = 2 * birds$fat))
  )
  expect_identical(dplyr::mutate(birds, age = age + 1), as_histories(birds, age = c(1, 2, 1, 3)))
  expect_identical(dplyr::mutate(birds, freq = 2 * freq)$removed, birds$removed)
  expect_identical(dplyr::select(birds, sex, fat), `$<-`(birds, "mass", NULL))
  expect_identical(dplyr::rename(birds, weight = mass)$weight, birds$mass)
  joined <- dplyr::left_join(birds, data.frame(ring = c("d", "a", "z"), site = 1:3), by = c(id = "ring"))
  expect_identical(joined, `$<-`(birds, "site", c(2L, NA, NA, 1L)))
  expect_true(dplyr::mutate(stork, one = 1)$m_array)
})

test_that("no verb changes the counts or the ages unasked", {
  expect_refused(dplyr::mutate(birds, dplyr::across(c(freq, mass), sqrt)), "data", "`freq`")
  # Newer versions of dplyr also warn of such a join.
  twice <- data.frame(sex = "M", k = 1:2)
  expect_refused(suppressWarnings(dplyr::left_join(birds, twice, by = "sex")), "data", "animal `b`")
  expect_refused(dplyr::left_join(birds, data.frame(id = "a", age = 4), by = "id"), "data", "`age`")
  expect_refused(dplyr::mutate(birds, time = 1), "data", "`time`")
  expect_refused(dplyr::filter(birds, mass > 99), "data", "No record")
})
