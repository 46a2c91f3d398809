# The U-CARE tests. R2ucare computes each component; this file gives it what it can take, and adds up.

# Each test: whether it is for several states, the occasions that it needs, and its routine in R2ucare.
ucare_tests <- data.frame(
  test = c("3.SR", "3.Sm", "2.CT", "2.CL", "3G.SR", "3G.Sm", "WBWA", "M.ITEC", "M.LTEC"),
  multistate = rep(c(FALSE, TRUE), 4:5), occasions = c(3L, 4L, 4L, 5L, 3L, 3L, 3L, 4L, 5L),
  routine = paste0("test", c("3sr", "3sm", "2ct", "2cl", "3Gsr", "3Gsm", "3Gwbwa", "Mitec", "Mltec"))
)

ucare_meanings <- c(
  "3.SR" = "transience", "3.Sm" = "next capture, new against old", "2.CT" = "trap dependence",
  "2.CL" = "lasting trap dependence", "3G.SR" = "transience", "3G.Sm" = "other effects of the past",
  WBWA = "memory", M.ITEC = "trap dependence", M.LTEC = "lasting trap dependence", overall = ""
)

#' Run every U-CARE test that suits each group
#' @param sample A sample of histories, in real time.
#' @param pool_events Flag: count all live events as one?
#' @param progress Flag.
#' @return A result of `goodness_of_fit()`.
#' @noRd
ucare_check <- function(sample, pool_events, progress) {
  check_installed("R2ucare", "for the U-CARE tests")
  present <- sort(unique(sample$group))
  inputs <- lapply(
    present, function(g) ucare_input(sample_rows(sample, which(sample$group == g)), pool_events)
  )
  multistate <- lengths(lapply(inputs, `[[`, "states")) > 1L
  jobs <- which(outer(ucare_tests$multistate, multistate, `==`), arr.ind = TRUE)
  # One multistate test can take a minute, in which nothing can be shown, so each is announced.
  meter <- local_progress("U-CARE tests", progress, nrow(jobs), wait = if (any(multistate)) 0 else 2)
  results <- Map(function(k, g, done) {
    meter(done, ucare_tests$test[[k]])
    ucare_test(ucare_tests[k, ], inputs[[g]], sample$groups[[present[[g]]]])
  }, jobs[, "row"], jobs[, "col"], seq_len(nrow(jobs)) - 1L)
  meter(nrow(jobs))
  components <- stack_field(results, "components")
  dead <- sample$event_names[sample$dead]
  notes <- c(
    if (length(dead) > 0L) paste0("Dead recoveries (", listed(dead), ") are left out."),
    if (pool_events && sum(!sample$dead) > 1L) "All live events count as one.",
    stack_field(results, "note")
  )
  if (sum(components$df) == 0) {
    abort(
      "data", "These data allow no U-CARE test, which needs three or more occasions and live recaptures. ",
      paste(notes, collapse = " ")
    )
  }
  rownames(components) <- NULL
  components$time <- factor(components$time, sample$labels)
  chi_square_check("ucare", sum_components(components), notes, components = components)
}

#' One group's histories, as R2ucare takes them
#' @inheritParams ucare_check
#' @return List of `events` (states from 1, with no gaps and no `NA`), `freq` (negative if removed), and
#'   the labels of the `states` and `times` that are left.
#' @noRd
ucare_input <- function(sample, pool_events) {
  events <- sample$events
  died <- rowSums(array(c(FALSE, sample$dead)[events + 1L], dim(events)), na.rm = TRUE) > 0
  events[events %in% which(sample$dead)] <- 0L
  if (pool_events) events <- pmin(events, 1L)
  last <- true_column(events > 0L, "last")
  # A recovery is ignored, not a removal: the animal was released, and never seen alive again.
  removed <- !died & sample$end == last & last < true_column(!is.na(events), "last")
  kept <- rowSums(events, na.rm = TRUE) > 0L
  marked <- kept & col(events) >= true_column(events > 0L, "first")
  followed <- marked & !(removed & col(events) > last) & !(died & col(events) >= sample$end)
  unsampled <- colSums(followed & is.na(events)) > 0L
  mixed <- which(unsampled & colSums(followed & !is.na(events)) > 0L)
  if (length(mixed) > 0L) {
    abort(
      "data", "The U-CARE tests need all animals of a group to be sampled at the same occasions, but at `",
      sample$labels[[mixed[[1L]]]], "` only some were. Split them with `by`, or check a fit by the bootstrap."
    )
  }
  states <- sort(unique(events[which(events > 0L)]))
  events <- array(match(events, states, 0L), dim(events))[kept, !unsampled, drop = FALSE]
  id <- group_ids(list(events, removed[kept]), sum(kept))
  list(
    events = events[group_firsts(id), , drop = FALSE], times = sample$labels[!unsampled],
    freq = group_sums((sample$weight * (1 - 2 * removed))[kept], id), states = sample$event_names[states]
  )
}

#' Run one test on one group
#' @param spec A row of `ucare_tests`.
#' @param input List from `ucare_input()`.
#' @param group String: its label.
#' @return List of the `components` (a data frame), of a `note` on what was left out, or of both.
#' @noRd
ucare_test <- function(spec, input, group) {
  test <- spec$test
  where <- if (group != "all") paste(" for", group)
  if (ncol(input$events) < spec$occasions) {
    return(list(note = paste0(test, " needs ", spec$occasions, " occasions, and is left out", where, ".")))
  }
  routine <- getExportedValue("R2ucare", spec$routine)
  # The mixture tests search from random starts; a seed of their own makes them repeatable.
  result <- tryCatch(with_seed(1L, suppressWarnings(routine(input$events, input$freq))), error = identity)
  if (inherits(result, "error")) {
    cause <- trimws(conditionMessage(result))
    return(list(note = paste0("R2ucare could not compute ", test, where, " (", cause, "). It is left out.")))
  }
  table <- ucare_components(result$details, test, input)
  lost <- !is.finite(table$statistic)
  note <- paste0("R2ucare gave no value for ", sum(lost), " of the components of ", test, where, ".")
  list(components = if (!all(lost)) cbind(group = group, table[!lost, ]), note = if (any(lost)) note)
}

#' Read the components of a test from R2ucare's details
#' @param details Data frame from R2ucare, whose numbers may be text.
#' @param test String.
#' @inheritParams ucare_test
#' @return Data frame of `test`, `time`, `state`, `statistic`, `df`, `z` and `p_value`.
#' @noRd
ucare_components <- function(details, test, input) {
  number <- function(name) as.double(details[[name]] %||% rep.int(NA, nrow(details)))
  t <- as.integer(details[[1L]])
  df <- if (test == "3.SR") as.double(details$test_perf != "None") else number(grep("^do?f$", names(details)))
  if (test == "3G.SR") {
    df <- df * mapply(has_transience_table, t, number("site"), MoreArgs = list(input = input))
  }
  # Fisher's p-value can pass 1 by rounding, and then has no chi-square quantile.
  statistic <- replace(number("stat"), which(df <= 0 | number("p_val") >= 1), 0)
  df <- pmax(df, 0)
  data.frame(
    test = test, time = input$times[t], state = input$states[number("site")], statistic = statistic, df = df,
    z = ifelse(df > 0, number("signed_test"), NA), p_value = chi_square_p(statistic, df)
  )
}

#' Does a component of 3G.SR compare anything? R2ucare gives it a degree of freedom regardless
#' @param t,state Integers.
#' @inheritParams ucare_test
#' @return Flag: are there new and old animals, and some seen again and some not?
#' @noRd
has_transience_table <- function(t, state, input) {
  seen <- input$events > 0L
  again <- true_column(seen, "last") > t
  released <- input$events[, t] == state & (again | input$freq > 0)
  new <- true_column(seen, "first") == t
  length(unique(new[released])) == 2L && length(unique(again[released])) == 2L
}

#' Add up the components of each test
#' @param components Data frame from `ucare_test()`.
#' @return Data frame with a row for each group and test.
#' @noRd
sum_components <- function(components) {
  id <- group_ids(components[c("group", "test")], nrow(components))
  tests <- components[group_firsts(id), c("group", "test")]
  tests[c("statistic", "df")] <- lapply(components[c("statistic", "df")], group_sums, id)
  z <- group_sums(replace(components$z, components$df == 0, 0), id) / sqrt(tests$df)
  cbind(tests, z = replace(z, tests$df == 0, NA))
}
