# How time and memory grow with animals and occasions.

#' @param animals,occasions Integers.
#' @param covariate Flag: has each animal a covariate?
#' @return Data frame of one row.
measure_size <- function(animals, occasions, covariate) {
  data <- peers$simulate_breeding(animals, occasions, covariate)
  result_row(covariate, animals, occasions, result = measure(run_breeding, data, starts = 1L, threads = 1L))
}

#' @return Data frame of targets: the greatest growth over a tenfold step.
bench_animals <- function() {
  do.call(rbind, lapply(c(FALSE, TRUE), function(covariate) {
    table <- do.call(rbind, lapply(c(10000L, 100000L, 1000000L), measure_size, 20L, covariate))
    print_table("Growth in simulated animals", table)
    growth <- function(x) max(x[-1L] / x[-length(x)])
    name <- paste0("ten times the animals", if (covariate) ", with a covariate", ": times the ")
    rbind(
      target(paste0(name, "time"), growth(table$seconds), 12, at_most = TRUE),
      target(paste0(name, "memory"), growth(table$peak_mb), 12, at_most = TRUE)
    )
  }))
}

#' @return `NULL`: this section has no target.
bench_occasions <- function() {
  sizes <- expand.grid(occasions = c(10L, 20L, 40L, 80L), covariate = c(FALSE, TRUE))
  table <- do.call(rbind, Map(measure_size, 10000L, sizes$occasions, sizes$covariate))
  print_table("Growth in occasions, on simulated animals; each adds two coefficients", table)
  NULL
}
