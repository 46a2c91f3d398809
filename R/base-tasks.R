# The one parallel map. Each task has a random stream of its own, so results depend neither on the
# plan nor on how the tasks are shared out.

#' Run long jobs in parallel, and resume them
#'
#' Simulation studies, bootstraps and sets of models are made of independent tasks. They run in your
#' R session unless you set a plan of the package future, and then they run on that plan's workers.
#'
#' # Plans
#'
#' ```r
#' future::plan("multisession", workers = 4)   # R processes on this computer
#' future::plan("multicore", workers = 4)      # forked processes; not on Windows or in RStudio
#' future::plan("sequential")                  # back to this session
#' ```
#'
#' To use other computers, name each one once for every worker that it should run. They must be
#' reachable by SSH without a password, and have R, future and the same version of multievent.
#' They need no shared disk.
#'
#' ```r
#' future::plan("cluster", workers = rep(c("first-computer", "second-computer"), each = 8))
#' ```
#'
#' A cluster that you made yourself serves too: `future::plan("cluster", workers = my_cluster)`.
#'
#' Tasks travel in batches of a few seconds' work. The global variables and attached packages that
#' your functions name travel with them. Each worker uses one thread, so ask for as many workers as
#' you have cores. If a worker dies, the job stops with an error of class `multievent_error_worker`.
#'
#' # Random numbers
#'
#' [set.seed()] decides the results, which are the same under any plan and any number of workers.
#' Each task has its own L'Ecuyer-CMRG stream, and your kind of generator is left as it was.
#' Computers with different processors may differ in the last digits.
#'
#' # Resuming
#'
#' Give `checkpoint` the name of a new folder, and finished tasks are saved there. After an
#' interruption, repeat the same call, under any plan: only the missing tasks are run. If R itself
#' was killed, or workers were in the middle of a batch, a few seconds' work is done again.
#'
#' A folder serves one job. One that holds other files, or a job with other settings, functions or
#' data, is refused. If only the seed differs, the job goes on under the seed that it began with,
#' and warns you. Delete the folder when you no longer need it.
#'
#' @name parallel
#' @examples
#' if (requireNamespace("future", quietly = TRUE)) future::plan()
NULL

#' `lapply(seq_len(n), task, ...)`, seeded by task, on the user's future plan if there is one
#' @param n Integer.
#' @param task Function of the task's number and `...`. A closure travels to workers with its
#'   environment, so prefer a function of the package.
#' @param ... Passed to `task`.
#' @param progress Flag: report progress in messages?
#' @param checkpoint `NULL`, or string: a folder for finished tasks.
#' @return List of length `n`; a task's error is there as its condition.
#' @noRd
run_tasks <- function(n, task, ..., progress = interactive(), checkpoint = NULL) {
  job <- list(n = n, task = task, args = list(...))
  check_flag(progress, "progress")
  seed <- sample.int(.Machine$integer.max, 6L, replace = TRUE)
  user_stream <- globalenv()$.Random.seed
  on.exit(set_stream(user_stream))
  values <- vector("list", n)
  done <- logical(n)
  if (!is.null(checkpoint)) {
    seed <- open_checkpoint(checkpoint, job, seed)
    for (part in read_parts(checkpoint, n)) {
      values[part$tasks] <- part$values
      done[part$tasks] <- TRUE
    }
  }
  saved <- done
  saved_at <- seconds_now()
  save <- function() {
    tasks <- which(done & !saved)
    if (length(tasks) > 0L) write_part(checkpoint, tasks, values[tasks])
    saved <<- done
    saved_at <<- seconds_now()
  }
  count <- sum(done)
  report <- local_progress(NULL, progress, n, count, wait = 0)
  if (!is.null(checkpoint)) on.exit(save(), add = TRUE)
  keep <- function(tasks, results) {
    values[tasks] <<- results
    done[tasks] <<- TRUE
    count <<- count + length(tasks)
    if (!is.null(checkpoint) && seconds_now() - saved_at >= save_interval) save()
    report(count)
  }
  streams <- task_streams(seed, n)
  if (has_future_plan()) {
    run_on_workers(which(!done), job, streams, keep)
  } else {
    for (i in which(!done)) keep(i, list(run_task(i, streams[[i]], job)))
  }
  values
}

#' Should tasks go to workers?
#' @return Flag: has the user set a plan with workers?
#' @noRd
has_future_plan <- function() {
  preset <- !is.null(getOption("future.plan")) || nzchar(Sys.getenv("R_FUTURE_PLAN"))
  (preset || isNamespaceLoaded("future")) && requireNamespace("future", quietly = TRUE) &&
    !inherits(future::plan(), c("sequential", "uniprocess"))
}

#' Give each task a random stream of its own
#' @param seed Six positive integers.
#' @param n Integer.
#' @return List of `n` values of `.Random.seed`, whose streams do not overlap.
#' @noRd
task_streams <- function(seed, n) {
  stream <- c(10407L, seed) # L'Ecuyer-CMRG, normals by inversion, sampling by rejection
  streams <- vector("list", n)
  for (i in seq_len(n)) streams[[i]] <- stream <- parallel::nextRNGStream(stream)
  streams
}

#' Switch to a random stream
#' @param stream A value of `.Random.seed`, which carries the kind of generator too.
#' @noRd
set_stream <- function(stream) {
  list2env(list(.Random.seed = stream), globalenv())
  RNGkind() # makes R read the kind now
}

#' Run one task under its own stream
#' @param i Integer: the task's number.
#' @param stream Its value of `.Random.seed`.
#' @param job List of `n`, `task` and `args`.
#' @return The task's value, or its error without the call, which would differ between plans.
#' @noRd
run_task <- function(i, stream, job) {
  set_stream(stream)
  tryCatch(
    do.call(function(...) job$task(i, ...), job$args, quote = TRUE),
    error = function(error) `[<-`(error, "call", list(NULL))
  )
}

#' The time, for measuring how long work takes
#' @return Number: a clock, in seconds.
#' @noRd
seconds_now <- function() proc.time()[[3L]]
