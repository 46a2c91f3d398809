# Sets a plan of two real workers until the calling test ends. When the package was loaded from its
# sources, new R processes load it the same way.
local_workers <- function(kind = "multisession", env = parent.frame()) {
  testthat::skip_if_not_installed("future")
  if (kind == "multicore") testthat::skip_if_not(future::supportsMulticore(), "processes cannot fork here")
  withr::defer(future::plan("sequential"), env)
  future::plan(kind, workers = 2L)
  path <- getNamespaceInfo("multievent", "path")
  if (kind == "multisession" && !dir.exists(file.path(path, "Meta"))) {
    loading <- bquote(is.list(asNamespace("pkgload")$load_all(.(path), compile = FALSE, quiet = TRUE)))
    future::value(lapply(1:2, function(i) future::future(loading, substitute = FALSE, seed = NULL)))
  }
}

# A function as a user would write it at the prompt, without the test's variables.
at_prompt <- function(f) `environment<-`(f, globalenv())
