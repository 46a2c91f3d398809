# Data that may not be shipped are read in place, from a folder `shared` beside
# the checkout or named by MULTIEVENT_SHARED. Tests that need them skip without it.
shared_file <- function(...) {
  root <- Sys.getenv("MULTIEVENT_SHARED", test_path("..", "..", "..", "shared"))
  skip_if_not(dir.exists(file.path(root, "data")), "the folder of shared data is absent")
  file.path(root, "data", ...)
}
