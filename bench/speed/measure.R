# How time and memory are measured.

#' @return Double: the most memory that this process has held, in MB.
peak_megabytes <- function() {
  line <- grep("^VmHWM:", readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("\\D", "", line)) * 1024 / 1e6
}

#' Time one call of the package, with nothing remembered from the last
#' @param call An expression that builds the histories and the model, and fits.
#' @param seed Integer.
#' @return List: `seconds` and `fit`.
time_call <- function(call, seed = 1L) {
  multievent:::forget_plan()
  set.seed(seed)
  seconds <- peers$seconds(fit <- call)
  list(seconds = seconds, fit = fit)
}

#' @param call An expression that ends in `fit_ml()`.
#' @return List: `seconds`, `deviance` and the number of `coefficients`.
time_ml <- function(call) {
  run <- time_call(call)
  list(seconds = run$seconds, deviance = deviance(run$fit), coefficients = length(coef(run$fit)))
}

#' Repeat a timed run: once if it takes over 20 s, else at least three times and for two seconds
#' @param run Function that returns a list with `seconds`.
#' @param ... Its arguments.
#' @return The first run's list, with the median `seconds`, the `least`, the `runs`, and `peak_mb` after that
#'   first run.
repeat_run <- function(run, ...) {
  start <- Sys.time()
  spent <- function() as.numeric(Sys.time() - start, units = "secs")
  result <- run(...)
  result$peak_mb <- peak_megabytes()
  seconds <- result$seconds
  slow <- spent() > 20
  while (!slow && (length(seconds) < 3L || spent() < 2)) {
    seconds <- c(seconds, run(...)$seconds)
  }
  utils::modifyList(
    result, list(seconds = stats::median(seconds), least = min(seconds), runs = length(seconds))
  )
}

#' `repeat_run()` in a new R process, whose peak memory is then that of R, the data and one run
#' @inheritParams repeat_run
#' @param attach Flag: does the run need the package? A peer is not charged for its memory.
#' @param library `NULL`, or string: a library to take the package from.
#' @return As `repeat_run()`.
measure <- function(run, ..., attach = TRUE, library = NULL) {
  file <- tempfile(fileext = ".rds")
  on.exit(unlink(file))
  saveRDS(list(run, ...), file, compress = FALSE)
  arguments <- c("bench/speed/fresh-process.R", shQuote(file), attach, shQuote(library))
  if (system2(file.path(R.home("bin"), "Rscript"), arguments) != 0L) stop("A measurement failed.")
  readRDS(file)
}

#' Stop unless two fits reached the same optimum; a peer's optimiser may stop a little short of it
#' @param ours,peer Lists with `deviance`.
check_same_deviance <- function(ours, peer) {
  excess <- ours$deviance - peer$deviance
  if (!isTRUE(excess < 0.002 && excess > -0.05)) {
    stop(sprintf("The deviance is %.4f, but the peer's is %.4f.", ours$deviance, peer$deviance))
  }
}
