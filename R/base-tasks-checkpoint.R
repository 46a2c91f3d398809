# A checkpoint is a folder: `job.rds` says whose it is, and each `tasks-*.rds` holds finished tasks.

# Seconds between writes to a checkpoint.
save_interval <- 1

#' Claim a folder for a job, or check that it is this job's
#' @param folder The user's `checkpoint`.
#' @inheritParams run_task
#' @inheritParams task_streams
#' @return The seed that the job began with.
#' @noRd
open_checkpoint <- function(folder, job, seed) {
  if (!is_complete(folder, "character", 1L) || !nzchar(folder)) {
    abort("argument", "`checkpoint` must be the name of one folder, or NULL.")
  }
  mine <- list(release = package_release(), job = survey_job(job)$identity, seed = seed)
  path <- file.path(folder, "job.rds")
  if (length(list.files(folder)) == 0L) {
    dir.create(folder, showWarnings = FALSE, recursive = TRUE)
    write_whole(mine, path)
  }
  theirs <- read_whole(path)
  problem <- if (!identical(names(theirs), names(mine)) || !is_complete(theirs$seed, "integer", 6L)) {
    "holds files but no readable checkpoint"
  } else if (!identical(theirs$release, mine$release)) {
    paste("was written by multievent", theirs$release)
  } else if (!identical(theirs$job, mine$job)) {
    "belongs to a different job: its settings, functions, models or data are not these"
  }
  if (!is.null(problem)) {
    abort("checkpoint", "The folder `", folder, "` ", problem, ". Give a new folder as `checkpoint`.")
  }
  if (!identical(theirs$seed, seed)) {
    warn(
      "checkpoint", "The job in `", folder, "` began with another seed, and keeps it. ",
      "For new random numbers, give a new folder as `checkpoint`."
    )
  }
  theirs$seed
}

#' The version that checkpoints and workers must share
#' @return String: the version of this package.
#' @noRd
package_release <- function() unname(getNamespaceVersion("multievent"))

#' Read the finished tasks of a checkpoint, and delete damaged files
#' @inheritParams open_checkpoint
#' @param n Integer: the number of tasks.
#' @return List of the sound parts, each a list of `tasks` and their `values`.
#' @noRd
read_parts <- function(folder, n) {
  paths <- list.files(folder, "^tasks-[0-9]+[.]rds$", full.names = TRUE)
  parts <- lapply(paths, read_whole)
  sound <- vapply(parts, function(part) {
    is.integer(part$tasks) && is.list(part$values) && length(part$tasks) == length(part$values) &&
      isTRUE(all(part$tasks >= 1L & part$tasks <= n))
  }, NA)
  if (!all(sound)) {
    warn("checkpoint", "Cannot read ", listed(paths[!sound]), ", so that work is done again.")
    unlink(paths[!sound])
  }
  parts[sound]
}

#' Save some finished tasks
#' @inheritParams open_checkpoint
#' @param tasks Integer vector.
#' @param values List: their results.
#' @noRd
write_part <- function(folder, tasks, values) {
  write_whole(list(tasks = tasks, values = values), file.path(folder, sprintf("tasks-%d.rds", tasks[[1L]])))
}

#' Write a file so that an interruption leaves all of it or none
#' @param x List.
#' @param path String.
#' @noRd
write_whole <- function(x, path) {
  partial <- tempfile(".partial-", dirname(path))
  on.exit(unlink(partial))
  write <- function() {
    saveRDS(x, partial)
    file.rename(partial, path)
  }
  outcome <- tryCatch(write(), warning = conditionMessage, error = conditionMessage)
  if (!isTRUE(outcome)) abort("checkpoint", "Cannot write to the folder `", dirname(path), "`: ", outcome)
}

#' Read a file that may be missing or damaged
#' @inheritParams write_whole
#' @return The list in the file, or `NULL` if there is none.
#' @noRd
read_whole <- function(path) {
  x <- tryCatch(readRDS(path), warning = function(w) NULL, error = function(e) NULL)
  if (is.list(x)) x
}
