# What a second thread gains.

#' @param name String.
#' @param run Function that returns `seconds`, and a `deviance` or a `summary` of draws.
#' @param ... Its arguments, but for `threads`.
#' @return Data frame of one row.
compare_threads <- function(name, run, ...) {
  one <- measure(run, ..., threads = 1L)
  two <- measure(run, ..., threads = 2L)
  if (!identical(one$deviance, two$deviance) || !identical(one$summary, two$summary)) {
    stop("One and two threads give different results for: ", name, ".")
  }
  gain <- one$seconds / two$seconds
  data.frame(workload = name, seconds_1 = one$seconds, seconds_2 = two$seconds, gain)
}

#' @return Data frame of targets.
bench_threads <- function() {
  large <- large_workload()
  covariate <- covariate_workload()
  table <- rbind(
    compare_threads("large, one start", run_breeding, large, starts = 1L),
    compare_threads("large, default starts", run_breeding, large),
    compare_threads("covariate, one start", run_breeding, covariate, starts = 1L),
    compare_threads("covariate, default starts", run_breeding, covariate),
    compare_threads("boar, four chains", run_boar, boar_workload())
  )
  print_table("One and two threads, on simulated data", table)
  do.call(rbind, Map(target, paste("two threads:", table$workload), table$gain, 1.7))
}
