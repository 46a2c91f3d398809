# Lints R code by the rules in .lintr. Run from the top of the checkout:
#   Rscript tools/lint.R [files or folders]

source("tools/dependencies.R")

#' @param paths Character vector of files and folders.
#' @return Character vector: the R and R Markdown files among and under them.
r_files <- function(paths) {
  folders <- dir.exists(paths)
  c(paths[!folders], list.files(paths[folders], "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE))
}

#' Make the names that a file may use visible to lintr
#'
#' lintr resolves names in the package's namespace and then along the search path. Scripts see the
#' definitions in the files that they source, and tests see their helpers.
#' @param files Character vector of R files, which are parsed and not run.
declare_definitions <- function(files) {
  declared <- attach(NULL, name = "definitions")
  for (statement in do.call(c, lapply(files, parse, keep.source = FALSE))) {
    if (is.call(statement) && identical(statement[[1L]], quote(`<-`)) && is.name(statement[[2L]])) {
      assign(as.character(statement[[2L]]), function(...) NULL, declared)
    }
  }
}

#' @param file String.
#' @return Character vector: the files whose definitions `file` may use.
companions <- function(file) {
  switch(sub("/.*", "", file),
    tests = Sys.glob("tests/testthat/helper*.R"),
    tools = r_files("tools"),
    bench = r_files(c("bench", "tools")),
    character()
  )
}

#' @param file String.
#' @return Integer: the number of lints, which are printed.
lint_file <- function(file) {
  declare_definitions(companions(file))
  on.exit(detach("definitions"))
  lints <- lintr::lint(file)
  for (lint in lints) {
    cat(sprintf("%s:%d:%d: [%s] %s\n", file, lint$line_number, lint$column_number, lint$linter, lint$message))
  }
  length(lints)
}

paths <- commandArgs(trailingOnly = TRUE)
if (length(paths) == 0L) {
  paths <- Filter(dir.exists, c("R", "tests", "tools", "bench", "vignettes", "data-raw", "inst"))
}
ensure_packages(c(declared_packages("Imports"), "lintr", "pkgbuild", "pkgload", "testthat"))
Sys.setenv(PKG_BUILD_EXTRA_FLAGS = "false")
pkgload::load_all(helpers = FALSE, attach_testthat = TRUE, quiet = TRUE)
files <- r_files(paths)
count <- sum(vapply(files, lint_file, integer(1L)))
cat(count, "lints in", length(files), "files\n")
quit(status = as.integer(count > 0L))
