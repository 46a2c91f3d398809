# Tasks on the workers of a future plan. A future costs tens of milliseconds, so tasks go in batches.

# Seconds of work to aim for in a batch.
batch_seconds <- 4

#' Run some tasks on workers
#' @param waiting Integer vector: the tasks.
#' @param streams List from `task_streams()`.
#' @param keep Function of some tasks and their results, called as they finish.
#' @inheritParams run_task
#' @noRd
run_on_workers <- function(waiting, job, streams, keep) {
  launch <- batch_launcher(job)
  workers <- min(future::nbrOfWorkers(), 1000L)
  pace <- c(tasks = 0, seconds = 0)
  running <- list()
  # If the job stops early, what other workers have finished is kept.
  on.exit(for (batch in running) {
    result <- tryCatch(if (future::resolved(batch)) future::value(batch), error = function(e) NULL)
    if (!is.null(result)) keep(result$tasks, result$values)
  })
  is_ready <- function(batch) on_worker(future::resolved(batch, timeout = 0.01))
  while (length(waiting) + length(running) > 0L) {
    while (length(waiting) > 0L && length(running) < workers) {
      tasks <- utils::head(waiting, batch_size(pace, length(waiting), workers))
      running <- c(running, list(on_worker(launch(tasks, streams[tasks]))))
      waiting <- waiting[-seq_along(tasks)]
    }
    while (is.na(ready <- Position(is_ready, running))) Sys.sleep(0.01)
    batch <- running[[ready]]
    running <- running[-ready]
    result <- on_worker(future::value(batch))
    keep(result$tasks, result$values)
    pace <- pace / 2 + c(length(result$tasks), result$seconds)
  }
}

#' Choose the size of the next batch
#' @param pace Double vector: recent `tasks` and the `seconds` that they took.
#' @param left,workers Integers.
#' @return Number of tasks. Batches grow from 1, and shrink at the end so that workers finish together.
#' @noRd
batch_size <- function(pace, left, workers) {
  per_second <- pace[["tasks"]] / max(pace[["seconds"]], 1e-3)
  share <- max(left / (2 * workers), min(left / workers, per_second / 2))
  max(1, ceiling(min(batch_seconds * per_second, 20 * pace[["tasks"]], share)))
}

#' Pack a job once, with the options, variables and packages that it needs on a worker
#' @inheritParams run_task
#' @return Function of some `tasks` and their `streams` that starts a future of `run_batch()`.
#' @noRd
batch_launcher <- function(job) {
  needs <- survey_job(job)
  job$options <- options()[grepl("^(multievent[.]|contrasts$)", names(options()))]
  job$options$multievent.threads <- 1L
  job$release <- package_release()
  packed <- serialize(job, NULL)
  function(tasks, streams) {
    future::future(
      quote(asNamespace("multievent")$run_batch(.multievent_batch)),
      substitute = FALSE, envir = globalenv(), seed = NULL, packages = union("multievent", needs$packages),
      globals = c(
        needs$globals, list(.multievent_batch = list(tasks = tasks, streams = streams, job = packed))
      )
    )
  }
}

#' What a worker runs
#' @param batch List of `tasks`, their `streams` and the packed `job`.
#' @return List of `tasks`, their `values` and the `seconds` that they took.
#' @noRd
run_batch <- function(batch) {
  job <- unserialize(batch$job)
  if (!identical(job$release, package_release())) {
    abort("worker", "It has multievent ", package_release(), ", and this session has ", job$release, ".")
  }
  before <- options(job$options)
  on.exit(options(before))
  stats::runif(1L) # a new worker has no stream to put back
  stream <- globalenv()$.Random.seed
  on.exit(set_stream(stream), add = TRUE)
  start <- seconds_now()
  values <- Map(run_task, batch$tasks, batch$streams, list(job))
  list(tasks = batch$tasks, values = values, seconds = seconds_now() - start)
}

#' Explain a failure that is a worker's and not a task's
#' @param code Code that talks to a worker.
#' @return Its value.
#' @noRd
on_worker <- function(code) {
  tryCatch(code, error = function(error) {
    abort(
      "worker", "A worker died or could not start its work. It may have run out of memory, lost its ",
      "connection, or lack this version of multievent. Set the plan again and repeat the call; with a ",
      "`checkpoint`, finished work is kept. The report was: ", conditionMessage(error)
    )
  })
}
