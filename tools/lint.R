# Lints R code by the rules in .lintr. Run from the top of the checkout:
#   Rscript tools/lint.R [files or folders]

source("tools/dependencies.R")
source("tools/install.R")

# What the condition of fixed() may name.
design_variables <- c("state", "to", "Time", "age", "Age", "cohort", "Cohort", "parameter")

#' @param paths Character vector of files and folders.
#' @return Character vector: the R and R Markdown files among and under them.
r_files <- function(paths) {
  folders <- dir.exists(paths)
  c(paths[!folders], list.files(paths[folders], "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE))
}

#' @param files Character vector of R files, which are parsed and not run.
#' @return Character vector: the names that they assign at top level.
defined_names <- function(files) {
  statements <- do.call(c, lapply(files, parse, keep.source = FALSE))
  assigns <- function(x) is.call(x) && identical(x[[1L]], quote(`<-`)) && is.name(x[[2L]])
  vapply(Filter(assigns, statements), function(x) as.character(x[[2L]]), "")
}

#' Put names on the search path, where lintr looks after the package's namespace
#' @param names Character vector.
declare_names <- function(names) {
  declared <- attach(NULL, name = "definitions")
  for (name in names) assign(name, function(...) NULL, declared)
}

#' @param file String.
#' @return Character vector: the files whose definitions `file` may use.
companions <- function(file) {
  switch(sub("/.*", "", file),
    tests = Sys.glob("tests/testthat/helper*.R"),
    tools = ,
    .ci = r_files("tools"),
    bench = r_files(c("bench", "tools")),
    character()
  )
}

#' @param file String.
#' @return Integer: the number of lints, which are printed.
lint_file <- function(file) {
  declare_names(c(defined_names(companions(file)), if (!startsWith(file, "R/")) design_variables))
  on.exit(detach("definitions"))
  lints <- lintr::lint(file)
  for (lint in lints) {
    cat(sprintf("%s:%d:%d: [%s] %s\n", file, lint$line_number, lint$column_number, lint$linter, lint$message))
  }
  length(lints)
}

paths <- commandArgs(trailingOnly = TRUE)
if (length(paths) == 0L) {
  paths <- Filter(dir.exists, c("R", "tests", "tools", "bench", "vignettes", "data-raw", "inst", ".ci"))
}
ensure_packages(c("lintr", "testthat"))
unoptimised <- tempfile("Makevars")
writeLines("CFLAGS = -O0", unoptimised)
Sys.setenv(R_MAKEVARS_USER = unoptimised)
install_temporarily(flags = c("--no-docs", "--no-byte-compile"))
library(multievent)
library(testthat)
files <- sub("^\\./", "", r_files(paths))
count <- sum(vapply(files, lint_file, integer(1L)))
# R/ is one namespace, where a second definition silently replaces the first.
defined <- defined_names(r_files("R"))
for (name in defined[duplicated(defined)]) cat("R: `", name, "` is defined twice\n", sep = "")
count <- count + sum(duplicated(defined))
cat(count, "lints in", length(files), "files\n")
quit(status = as.integer(count > 0L))
