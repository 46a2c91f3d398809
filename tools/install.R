# Installs the checkout for one R process and its workers, and writes nothing into the checkout.

#' @return String: a temporary copy of the package's sources, without compiled files.
copy_sources <- function() {
  copy <- tempfile("sources")
  dir.create(copy)
  parts <- Filter(file.exists, c("DESCRIPTION", "NAMESPACE", "R", "src", "data", "inst", "man"))
  stopifnot(file.copy(parts, copy, recursive = TRUE))
  unlink(list.files(file.path(copy, "src"), "\\.(o|so|dll|dylib)$", recursive = TRUE, full.names = TRUE))
  copy
}

#' Install the package into a temporary library, and put that first in the search for packages
#' @param sources String: the folder to install.
#' @param flags Character vector: options of `R CMD INSTALL`.
install_temporarily <- function(sources = copy_sources(), flags = character()) {
  ensure_packages(declared_packages(c("Depends", "Imports", "LinkingTo")))
  message("Building multievent")
  library <- tempfile("library")
  dir.create(library)
  .libPaths(c(library, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = "-j2")
  log <- tempfile("install")
  arguments <- c("CMD", "INSTALL", flags, "-l", shQuote(library), shQuote(sources))
  if (system2(file.path(R.home("bin"), "R"), arguments, stdout = log, stderr = log) != 0L) {
    writeLines(readLines(log))
    stop("The package did not install.", call. = FALSE)
  }
}
