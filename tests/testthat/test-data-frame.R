study <- as_histories(
  rbind(c("seen alive", 0, "Zo\u00e9"), c(0, "seen alive", NA), c("7", 0, 0)), c(4, -1, 2),
  list(sex = factor(c("F", "M", "F")), freq = 1:3, removed = c(TRUE, FALSE, FALSE)), list(snow = 1:3),
  times = c(0, 1, 3.5), age = c(0, 1, 1), id = c("a", "b", "c"), varying = list(mass = matrix(1:9 / 2, 3)),
  unit = "week", gaps = "keep"
)
as_frame <- function(data) suppressMessages(as.data.frame(data))

test_that("a trip through a data frame loses nothing", {
  for (data in list(study, study[3], study[1, 1], stork, boar_simulated, as_histories(rep("1001", 20)))) {
    expect_identical(expect_silent(as_histories(as_frame(data))), as_histories(data))
  }
  frame <- as_frame(study)
  frame$wing <- c(86.5, 91, 88)
  expect_identical(
    suppressMessages(as_histories(frame[frame$sex == "F", ])),
    as_histories(study, animals = frame["wing"])[c(1, 3)]
  )
  expect_identical(as_histories(as_frame(study), times = 1:3)$times, c(1, 2, 3))
})

test_that("what no column holds is said, and so is its loss", {
  expect_message(as.data.frame(study), "times.*`snow`.*subset\\(\\)", class = "multievent_message_data")
  expect_message(as.data.frame(stork), "m-array")
  expect_silent(as.data.frame(boar_simulated))
  frame <- as_frame(as_histories("1101", times = c(1, 2, 4, 8)))
  frame$ch <- "110"
  expect_warning(as_histories(frame), "lose the times", class = "multievent_warning_data")
})

test_that("the ages in a data frame follow its times into another unit", {
  weekly <- as_histories(c("101", "011"), age = c(1, 2), times = 0:2, unit = "week")
  daily <- suppressMessages(as_histories(as.data.frame(weekly), unit = "day"))
  expect_identical(daily$age, c(7, 14))
  expect_identical(daily, as_histories(weekly, unit = "day"))
})
