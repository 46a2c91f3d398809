known <- function(x, ...) suppressMessages(as_histories(x, format = "known_fate", ...))
nests <- function(x, ...) suppressMessages(as_histories(x, format = "nest", ...))
signed <- function(x) paste(history_strings(x$events, x$event_labels), x$freq * (1 - 2 * x$removed))

nest_frame <- data.frame(
  FirstFound = c(1, 2, 3), LastPresent = c(4, 3, 6), LastChecked = c(4, 6, 6), Fate = c(0, 1, 0),
  AgeDay1 = c(5, 0, -1), site = factor(c("a", "b", "b"))
)

test_that("pairs of known fates become checks, and an animal that is lost is removed", {
  data <- known(c("101010", "001011", "100000", "..1100"), freq = 1:4)
  expect_identical(signed(data), c("1111 1", "0112 2", "1100 -3", "0120 4"))
  expect_error(known("101"), "odd length")
  expect_error(known(c("1010", "1001")), "row 2, `1001`.*ldld")
  expect_error(known("1110"), "after a death")
})

test_that("a break in tracking does not count as survived", {
  pairs <- c("10001011", "10101010", "11000000")
  data <- known(pairs, intervals = c(1, 2, 1, 1), age = 3, animals = list(sex = c("F", "M", "M")))
  expect_identical(signed(data), c("11000 -1", "00112 1", "11111 1", "12000 1"))
  expect_identical(paste(data$id, data$age, data$sex), c("1 3 F", "1 6 F", "2 3 M", "3 3 M"))
  expect_equal(estimates(fit_ml(model_known_fate(), known(pairs)))$estimate, 6 / 8, tolerance = 1e-6)
  expect_error(fit_ml(model_known_fate(phi ~ (1 | animal)), data), "a record for each spell")
})

test_that("MARK's totals of known fates are read as releases", {
  lines <- c("known fate group=2;", "8 4;", "5 0;", "known fate group=1;", "10 1;", "12 3;")
  data <- read_saved(lines, ext = ".inp", groups = c("a", "b"))
  fit <- fit_ml(model_known_fate(phi ~ group + offset(0 * Time)), data, starts = 1)
  expect_equal(unique(round(estimates(fit)$estimate, 5)), round(c(18 / 22, 9 / 13), 5))
  expect_error(fit_ml(model_known_fate(phi ~ Age), data), "m-array")
  expect_error(read_saved(sub("8 4", "3 4", lines), ext = ".inp"), "Line 2.*at most as many deaths")
  expect_error(read_saved(lines[-6], ext = ".inp"), "a row for each interval")
  rmark <- c("proc chmatrix occasions=2 groups=1 etype=Known;", "time interval 1 2;", "1011 3;", "1000 1;")
  expect_identical(read_saved(rmark, ext = ".inp"), known(c("1011", "1000"), freq = c(3, 1), intervals = 1:2))
})

test_that("nests are read from a table, from dates and from MARK's file", {
  data <- nests(nest_frame)
  expect_identical(signed(data), c("1111.. 1", "011..2 1", "001111 1"))
  expect_identical(list(data$age, data$unit), list(c(5, 1, 1), "day"))
  expect_identical(suppressMessages(as_histories(nest_frame)), data)
  renamed <- stats::setNames(nest_frame, c("i", "j", "k", "lost", "AgeDay1", "site"))
  expect_identical(nests(renamed, columns = 1:4), data)
  expect_error(nests(renamed), "give those four in `columns`")
  expect_identical(ncol(nests(nest_frame, n_occasions = 9)), 9L)
  dated <- nest_frame
  dated[1:3] <- lapply(dated[1:3], function(day) format(as.Date("2023-04-29") + day))
  expect_identical(list(nests(dated)$events, nests(dated)$labels[[2]]), list(data$events, "2023-05-01"))
  lines <- c(
    "Nest survival group=1;", "/*A*/ 1 4 4 0 1 5;", "Nest survival group=2;", "/*B*/ 2 3 6 1 1 0;",
    "/*C*/ 3 6 6 0 1 -1;"
  )
  read <- read_saved(lines, ext = ".inp", groups = c("a", "b"), covariates = "AgeDay1")
  expect_identical(list(read$events, read$age, read$group), list(data$events, data$age, data$site))
  expect_identical(read$id, c("A", "B", "C"))
  expect_identical(read_saved(lines[-c(1, 3)], ext = ".inp", format = "nest")$events, data$events)
  expect_error(read_saved(lines, ext = ".inp", format = "plain"), "nest survival data")
})

test_that("days and fates that contradict each other are refused, with their row", {
  changed <- function(name, value) nests(`[<-`(nest_frame, 2L, name, value))
  expect_error(changed("Fate", 2), "`Fate` holds `2` on row 2")
  expect_error(changed("Fate", 0), "row 2.*its fate is 0")
  expect_error(changed("LastChecked", 3), "row 2.*its fate is 1")
  expect_error(changed("LastChecked", 2), "row 2, which is before the nest was last active")
  expect_error(changed("LastPresent", 1), "row 2, which is before the nest was found")
  expect_error(changed("FirstFound", 1.5), "row 2, but days are whole")
  expect_error(changed("AgeDay1", NA), "row 2, but the age")
  expect_error(nests(nest_frame, n_occasions = 5), "the season has 5 days")
  expect_warning(nests(cbind(nest_frame, AgeFound = c(5, 2, 1))), "row 2, which does not agree")
})

test_that("known fates and nests are written in MARK's layouts, and read back whole", {
  tagged <- known(c("10001011", "10101010", "11000000"), freq = 2:4, animals = list(sex = c("F", "M", "F")))
  cases <- list(known_fate = tagged, nest = nests(nest_frame))
  lines <- c(known_fate = "00001011 2 0 2 2;", nest = "2 3 6 1 1 1 0;")
  for (layout in names(cases)) {
    for (format in c("inp", "csv", layout)) {
      path <- tempfile()
      write_histories(cases[[layout]], path, format)
      expect_identical(read_histories(path), cases[[layout]])
    }
    expect_true(any(endsWith(readLines(path), lines[[layout]])))
  }
  expect_error(write_histories(cases$nest, tempfile(), "known_fate"), "animal 2, which died in one")
  expect_error(write_histories(as_histories("102"), tempfile(), "nest"), "was not seen at a check")
})

test_that("the ages of nests follow the times into another unit", {
  weekly <- nests(nest_frame, unit = "week")
  expect_equal(weekly$age, c(5, 1, 1) / 7)
  expect_identical(weekly, as_histories(nests(nest_frame), unit = "week"))
  expect_identical(nests(nest_frame, unit = "week", age = 2)$age, c(2, 2, 2))
})
