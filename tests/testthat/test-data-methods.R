birds <- as_histories(
  c("1102", "0110", "1.01"), c(4, -1, 2), list(group = factor(c("F", "M", "F"))), list(snow = 1:4),
  times = c(2001, 2002, 2004, 2005), age = c(0, 1, 1), id = c("a", "b", "c"),
  varying = list(mass = matrix(1:12, 3))
)

test_that("records are selected with all that belongs to them", {
  twice <- birds[c(3, 3, 2)]
  expect_identical(check_histories(twice)$varying$mass[, 2], c(6L, 6L, 5L))
  expect_identical(shown_records(twice), c("1.01 2", "1.01 2", "0110 -1"))
  expect_identical(birds[c("c", "c", "b"), ], twice)
  expect_identical(birds[-2], subset(birds, group == "F"))
  expect_identical(dim(birds), c(3L, 4L))
  for (i in list(4, c(TRUE, FALSE), "z", NA, 1.5, c(-1, 2))) expect_refusal(birds[i], "record", "argument")
  expect_refusal(birds[FALSE], "No record", "data")
})

test_that("selecting occasions moves ages and ends removals", {
  late <- birds[, c("2004", "2005")]
  expect_identical(late$age, c(4, 3, 5))
  expect_identical(late$occasions$snow, 3:4)
  expect_identical(shown_records(birds[, 1:2]), c("11 4", "01 1", "1. 2"))
  expect_message(expect_identical(birds[, 1]$id, c("a", "c")), "Dropped 1 record")
  expect_refusal(birds[, -3], "`b` .* was removed there", "data")
  expect_refusal(birds[, 2:1], "order", "argument")
})

test_that("conversions follow RMark and come back", {
  frame <- as.data.frame(birds)
  expect_named(frame, c("ch", "freq", "id", "initial.age", "group", paste0("mass", birds$labels)))
  expect_identical(
    as_histories(frame, varying = "mass", times = birds$times, occasions = birds$occasions), birds
  )
  expect_identical(as.matrix(birds)["c", ], c("2001" = 1L, "2002" = NA, "2004" = 0L, "2005" = 1L))
  expect_identical(as.matrix(as_histories(as.matrix(birds))), as.matrix(birds))
  words <- as_histories(rbind(c("seen", "0", "12"), c("0", NA, "seen")))
  expect_identical(as_histories(as.data.frame(words)), words)
})

test_that("the summary counts animals, not records", {
  counts <- summary(birds)$occasions
  expect_identical(counts$new, c(6, 1, 0, 0))
  expect_identical(counts$seen_before, c(0, 4, 1, 6))
  expect_identical(counts$event_2, c(0, 0, 0, 4))
  expect_identical(counts$removed, c(0, 0, 1, 0))
  expect_identical(counts$not_sampled, c(0, 2, 0, 0))
  expect_identical(summary(birds)$covariates$values, c("F (6), M (1)", "1 to 12", "1 to 4"))
  expect_output(print(birds), "7 animals in 3 records.*event 2 \\(4\\).*1 animal\n.*F \\(6\\), M \\(1\\)")
  expect_output(print(summary(birds)), "mass +both")
  expect_output(print(summary(as_histories("1"))), "1 animal in 1 record")
})

test_that("plots draw animals in proportion and leave par() alone", {
  withr::local_pdf(NULL)
  before <- par("mar")
  expect_identical(plot(birds, main = "Birds", xlab = "Year"), birds)
  expect_identical(plot(birds, "counts"), birds)
  expect_identical(par("mar"), before)
  expect_identical(charted_animals(birds, 100L)$id, rep(c("a", "c", "b"), c(4, 2, 1)))
})

test_that("the stork data have the totals of the paper", {
  nestlings <- colSums(event_counts(subset(stork, age == 0)))
  expect_identical(sum(stork$freq[stork$age == 0]), 2912)
  expect_identical(nestlings[[1]] - 2912, 61)
  expect_identical(colSums(event_counts(stork))[2:3], c(195, 221))
  expect_identical(stork$removed, rowSums(stork$events == 1L) == 2)
  expect_identical(stork$times, as.double(1984:2000))
  expect_identical(dim(check_histories(boar_simulated)), c(1255L, 26L))
})

test_that("the example histories have their years and covariates", {
  skip_if_not_installed("R2ucare")
  expect_identical(sum(example_histories("titi")$freq), 1013)
  expect_identical(example_histories("goose")$labels, as.character(1984:1989))
  expect_identical(c(table(example_histories("dipper")$animals)), c(male = 141L, female = 153L))
  wolf <- example_histories("wolf")
  expect_identical(range(wolf$times), c(1995.25, 2003.75))
  expect_identical(as.character(wolf$occasions$season[c(1, 4, 35)]), c("spring", "winter", "autumn"))
  expect_identical(tabulate(wolf$occasions$year), c(rep(4L, 8), 3L))
  expect_refusal(example_histories("yeti"), "wolf", "argument")
})
