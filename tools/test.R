# Installs what the tests need, builds the package and tests it. Run from the top of the checkout:
#   Rscript tools/test.R [filter]
# The filter is a regular expression for the names of test files. With CI=true a skip is a failure.

source("tools/dependencies.R")
source("tools/install.R")

#' @param filter String or `NULL`.
#' @return List of testthat's expectations.
run_tests <- function(filter) {
  if (dir.exists("../shared") && !nzchar(Sys.getenv("MULTIEVENT_SHARED"))) {
    Sys.setenv(MULTIEVENT_SHARED = normalizePath("../shared"))
  }
  Sys.setenv(NOT_CRAN = "true")
  options(device = function(...) grDevices::pdf(NULL))
  tests <- testthat::test_dir(
    "tests/testthat",
    filter = filter, package = "multievent", load_package = "installed", stop_on_failure = FALSE,
    reporter = testthat::ProgressReporter$new(show_praise = FALSE, max_failures = Inf, update_interval = Inf)
  )
  unlist(lapply(tests, `[[`, "results"), recursive = FALSE)
}

#' @param expectations List of testthat's expectations.
#' @return Named integer vector: how many `passed`, `failed` and were `skipped`.
count_outcomes <- function(expectations) {
  count <- function(...) sum(vapply(expectations, inherits, NA, paste0("expectation_", c(...))))
  c(passed = count("success"), failed = count("failure", "error"), skipped = count("skip"))
}

filter <- commandArgs(trailingOnly = TRUE)
if (length(filter) > 1L) stop("Give at most one filter, such as \"data|model\".", call. = FALSE)
counts <- tryCatch(
  {
    ensure_packages(declared_packages(c("Imports", "Suggests")))
    install_temporarily()
    count_outcomes(run_tests(if (length(filter) == 1L) filter))
  },
  error = function(error) {
    message("Error: ", conditionMessage(error))
    c(passed = 0L, failed = 1L, skipped = 0L)
  }
)
if (counts[["skipped"]] > 0L && tolower(Sys.getenv("CI")) == "true") {
  cat("In CI each of the", counts[["skipped"]], "skips is a failure.\n")
  counts[["failed"]] <- counts[["failed"]] + counts[["skipped"]]
}
cat(sprintf("%d passed, %d failed\n", counts[["passed"]], counts[["failed"]]))
quit(status = as.integer(counts[["failed"]] > 0L || counts[["passed"]] == 0L))
