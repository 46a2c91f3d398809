# Defines the benchmarks and their peers, for the main process and for each fresh one.

#' @param ... Strings: a path within the folder of shared material.
#' @return String: the whole path.
shared_path <- function(...) {
  path <- file.path(Sys.getenv("MULTIEVENT_SHARED", "../shared"), ...)
  if (!file.exists(path)) stop("The benchmarks need ", path, ".", call. = FALSE)
  path
}

peers <- new.env()
sys.source(shared_path("peers", "peers.R"), peers, chdir = TRUE)
parts <- c(
  "measure", "report", "breeding", "boar", "threads", "growth", "states", "marked", "hard", "kernels",
  "release"
)
for (part in parts) {
  source(file.path("bench", "speed", paste0(part, ".R")))
}
