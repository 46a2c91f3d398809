test_that("a matrix becomes histories with the saved layout", {
  data <- as_histories(rbind(c(1, 0, 2), c(0, NA, 1)), freq = c(2.5, -1))
  expect_identical(unclass(data), list(
    version = 2L, events = rbind(c(1L, 0L, 2L), c(0L, NA, 1L)), event_labels = c("0", "1", "2"),
    freq = c(2.5, 1), removed = c(FALSE, TRUE), age = c(0, 0), id = NULL,
    animals = data.frame(row.names = 1:2), occasions = data.frame(row.names = 1:3),
    varying = list(), times = c(1, 2, 3), labels = c("1", "2", "3"), unit = NA_character_, m_array = FALSE,
    gaps_kept = FALSE
  ))
})

test_that("every way to write the same events gives the same histories", {
  data <- as_histories(rbind(c(1L, 0L, 3L), c(0L, NA, 1L)))
  expect_identical(data$event_labels, c("0", "1", "2", "3"))
  expect_identical(as_histories(c("103", "0.1")), data)
  expect_identical(as_histories(factor(c("103", "0.1"))), data)
  expect_identical(as_histories(c("1,0,3", " 0 . 1")), data)
  expect_identical(as_histories(rbind(c("01", "0", "3.0"), c(" 0", ".", "1"))), data)
  expect_identical(as_histories(data.frame(a = 1:0, b = c(0, NA), c = factor(c(3, 1)))), data)
  expect_identical(as_histories(data.frame(ch = c(103, 1)), n_occasions = 3)$events[2, ], c(0L, 0L, 1L))
  expect_identical(as_histories(rbind(c(TRUE, FALSE))), as_histories("10"))
})

test_that("labels are numbers in order, then text as in the C locale", {
  data <- as_histories(rbind(c("b", "10", "B"), c("9", "0", "a")))
  expect_identical(data$event_labels, c("0", "9", "10", "B", "a", "b"))
  expect_identical(unname(as.matrix(data)), rbind(c("b", "10", "B"), c("9", "0", "a")))
  expect_identical(as_histories(rbind(c(21, 0, NA, 11)))$events, rbind(c(2L, 0L, NA, 1L)))
  merged <- as_histories(data, recode = c(b = 1, B = 1, a = NA, "9" = 2, "10" = 0))
  expect_identical(shown_records(merged), c("101 1", "20. 1"))
  expect_refusal(as_histories(data, recode = c(z = 1)), "none of the events", "argument")
})

test_that("times come from years in the names, from numbers or from dates", {
  events <- matrix(1, 1, 3, dimnames = list(NULL, c("year_1981", "year_1982", "year_1985")))
  expect_identical(as_histories(events)$times, c(1981, 1982, 1985))
  expect_identical(as_histories(events, times = c(0, 0.25, 1e5))$labels, c("0", "0.25", "100000"))
  expect_warning(backwards <- as_histories(events[, 3:1, drop = FALSE]), class = "multievent_warning_data")
  expect_identical(backwards$times, c(1, 2, 3))
  dated <- as_histories("111", times = as.Date(c("2001-01-01", "2001-03-15", "2004-07-02")))
  expect_equal(dated$times, c(2001, 2001 + 73 / 365, 2004.5))
  expect_identical(dated$labels, c("2001-01-01", "2001-03-15", "2004-07-02"))
  expect_identical(diff(as_histories("111", times = as.Date(paste0(2003:2005, "-05-01")))$times), c(1, 1))
  expect_refusal(as_histories("111", times = c(1, 3, 2)), "occasion 3 is at 2", "argument")
  expect_refusal(as_histories("111", times = c(1, 2)), "cumsum", "argument")
})

test_that("covariates are padded, merged, replaced and dropped", {
  animals <- data.frame(sex = c("F", "M"))
  animals$mass <- rbind(c(5, 6), c(7, 8))
  data <- as_histories(c("101", "011"), c(1, -2), animals, data.frame(snow = factor(c("lo", "hi"))))
  expect_identical(data$varying, list(mass = rbind(c(5, 6, NA), c(7, 8, NA))))
  expect_identical(data$occasions$snow, factor(c("lo", "hi", NA)))
  expect_identical(as_histories(data), data)
  amended <- as_histories(data, 3, list(sex = NULL, wing = 1:2), times = 2001:2003, age = 1, id = c(1e5, 2))
  expect_identical(amended$animals, data.frame(wing = 1:2))
  expect_identical(shown_records(amended), c("101 3", "011 -3"))
  expect_identical(amended$labels, c("2001", "2002", "2003"))
  expect_identical(amended$id, c("100000", "2"))
  named <- as_histories(data, labels = c("a", "b", "c"))
  expect_identical(as_histories(named, times = 4:6)$labels, c("a", "b", "c"))
})

test_that("bad input is refused with its place", {
  expect_refusal(as_histories(rbind(c(1, 0), c(1, -1))), "animal 2 at occasion 2 is `-1`", "data")
  expect_refusal(as_histories(rbind(c(1, 0.5)), id = "A7"), "`A7` \\(row 1\\) at occasion 2", "data")
  expect_refusal(as_histories(rbind(c(1, Inf))), "`Inf`", "data")
  expect_refusal(as_histories(c("101", "1?1")), "animal 2 is `1\\?1`", "data")
  expect_refusal(as_histories(c("011", "0111", "110")), "animal 2, `0111`, has 4", "data")
  expect_refusal(as_histories(c("101", NA)), "animal 2 is missing", "data")
  expect_refusal(as_histories(character()), "no histories", "data")
  expect_refusal(as_histories(101), "leading zeros", "argument")
  expect_refusal(as_histories(c("10", "01"), freq = c(1, NA)), "animal 2 is NA", "data")
  expect_refusal(as_histories("10", freq = 1:2), "`freq`", "argument")
  expect_refusal(as_histories("10", age = -1), "0 or more", "data")
  expect_refusal(as_histories("10", frq = 1), "`frq`. The arguments are .*`freq`", "argument")
  expect_refusal(as_histories("10", animals = list(x = 1:2)), "`x` has 2 values", "data")
  expect_refusal(as_histories("10", varying = list(x = diag(2))), "`x` has 2 rows", "data")
  expect_refusal(as_histories("10", animals = list(age = 1)), "argument `age`", "data")
  expect_refusal(as_histories("10", occasions = list(Time = 1:2)), "`Time`", "data")
  expect_refusal(as_histories("10", animals = list(x = 1), occasions = list(x = 1:2)), "`x`", "data")
  expect_refusal(as_histories(strrep("1", 10001)), "10000", "limit")
  expect_refusal(as_histories(matrix(1L, 1, 10001)), "10000", "limit")
})

test_that("animals never seen are refused, or dropped on request", {
  strings <- c("10", "0.", "01")
  expect_refusal(as_histories(strings), "animal 2 holds no encounter", "data")
  expect_identical(as_histories(strings, c(1, 0, 1))$freq, c(1, 0, 1))
  expect_message(kept <- as_histories(strings, animals = list(x = 1:3), drop_unseen = TRUE), "1 record")
  expect_identical(kept$animals$x, c(1L, 3L))
})

test_that("damage to any field is found", {
  data <- as_histories(c("101", "011"), animals = list(x = 1:2), id = c("a", "b"))
  expect_identical(check_histories(data), data)
  for (field in names(data)) {
    damaged <- data
    damaged[[field]] <- list(1)
    expect_error(check_histories(damaged), class = "multievent_error_object")
  }
  expect_refusal(check_histories(modifyList(data, list(freq = c(1, -1)))), "`freq`", "object")
  expect_refusal(check_histories(modifyList(data, list(times = c(1, 3, 2)))), "`times`", "object")
  expect_refusal(check_histories(modifyList(data, list(version = 99L))), "newer", "object")
  expect_refusal(check_histories(matrix(1)), "as_histories", "argument")
})

test_that("records expand to animals with ids of their own", {
  data <- as_histories(c("10", "11", "01"), c(2, 0, -1), list(x = 1:3), id = c("a", "b", "a_1"))
  each <- expand_histories(data)
  expect_identical(shown_records(each), c("10 1", "10 1", "01 -1"))
  expect_identical(each$animals$x, c(1L, 1L, 3L))
  expect_identical(anyDuplicated(each$id), 0L)
  expect_refusal(expand_histories(as_histories("10", 1.5)), "animal 1 .* 1.5", "data")
})
