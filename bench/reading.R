# Times read_histories() on simulated files of up to a million records, and as_histories() on matrices.
# Run from the top of the checkout, on an idle Linux machine:
#   Rscript bench/reading.R [formats]
#
# Each file is read in a new R process, whose peak resident memory is reported. The targets are a
# million records in under 10 seconds and 1 GB, and a time per record that no more than doubles from a
# quarter of a million. A missed target is reported, and sets the exit status.

source("tools/dependencies.R")
source("tools/install.R")

sizes <- c(2.5e5, 5e5, 1e6)
occasions <- 30L

simulated_events <- function(n, k) {
  first <- sample.int(k, n, replace = TRUE)
  lapply(seq_len(k), function(j) {
    ifelse(j == first, 1L, (j > first) * sample(0:2, n, replace = TRUE, prob = c(0.6, 0.2, 0.2)))
  })
}

# Each format has a function from a number of records to lines, and the arguments that read them.
strings <- function(n) do.call(paste0, simulated_events(n, occasions))
ids <- function(i) sprintf("R%07d", i)
sexes <- function(n) sample(c("female", "male"), n, replace = TRUE)
masses <- function(n) round(rnorm(n, 500, 50), 1)
formats <- list(
  inp = list(
    lines = function(n) {
      paste0("/* ", ids(seq_len(n)), " */ ", strings(n), c(" 1 0 ", " 0 1 "), masses(n), ";")
    },
    arguments = "groups = 2, covariates = 1"
  ),
  headed = list(lines = function(n) c("H: S: $COV:sex", paste(strings(n), 1L, sexes(n)))),
  strings = list(
    lines = function(n) {
      c(
        "ring;ch;mass", paste0("\"", ids(seq_len(n)), "\";\"", strings(n), "\";", chartr(".", ",", masses(n)))
      )
    }
  ),
  columns = list(
    lines = function(n) {
      cells <- c(list(ids(seq_len(n))), simulated_events(n, occasions), list(sexes(n), masses(n)))
      c(
        paste(c("ring", 1990L + seq_len(occasions), "sex", "mass"), collapse = ","),
        do.call(paste, c(cells, sep = ","))
      )
    }
  ),
  records = list(
    lines = function(n) {
      animal <- sample.int(n / 4, n, replace = TRUE)
      days <- format(as.Date("1991-01-01") + 0:(365L * occasions), "%d/%m/%Y")
      rows <- paste(ids(animal), sample(days, n, TRUE), sample(2L, n, TRUE), sexes(n / 4)[animal], sep = ",")
      c("ring,date,event,sex", rows)
    },
    arguments = "breaks = 'year', conflicts = 'first'"
  )
)

read_in_new_process <- function(path, arguments) {
  code <- paste0(
    ".libPaths(", deparse1(.libPaths()), "); library(multievent); ",
    "time <- system.time(suppressMessages(read_histories(", toString(c(deparse(path), arguments)), "))); ",
    "peak <- grep('VmHWM', readLines('/proc/self/status'), value = TRUE); ",
    "cat(time[['elapsed']], sum(time[1:2]), as.double(gsub('[^0-9]', '', peak)) / 1000)"
  )
  scan(
    text = system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code)), stdout = TRUE), quiet = TRUE
  )
}

bench_format <- function(name) {
  path <- tempfile()
  on.exit(unlink(path))
  rows <- lapply(sizes, function(n) {
    writeLines(formats[[name]]$lines(n), path)
    figures <- read_in_new_process(path, formats[[name]]$arguments)
    data.frame(
      format = name, records = as.integer(n), file_mb = round(file.size(path) / 1e6),
      seconds = figures[[1L]], cpu_seconds = figures[[2L]], peak_mb = round(figures[[3L]])
    )
  })
  rows <- do.call(rbind, rows)
  pace <- rows$seconds / rows$records
  cbind(rows, met = rows$seconds < 10 & rows$peak_mb < 1000 & pace < 2 * pace[[1L]])
}

bench_matrix <- function(n, k, repeats) {
  events <- do.call(cbind, simulated_events(n, k))
  seconds <- replicate(
    5L, system.time(for (i in seq_len(repeats)) multievent::as_histories(events))[["elapsed"]]
  )
  cat(sprintf("as_histories() on %d x %d: %.2f ms\n", n, k, 1000 * median(seconds) / repeats))
}

chosen <- commandArgs(trailingOnly = TRUE)
if (!all(chosen %in% names(formats))) stop("The formats are ", toString(names(formats)), ".")
if (length(chosen) == 0L) chosen <- names(formats)

install_temporarily()
set.seed(1)
bench_matrix(1000L, 7L, 1000L)
bench_matrix(100000L, 30L, 10L)
results <- do.call(rbind, lapply(chosen, bench_format))
print(results, row.names = FALSE)
if (!all(results$met)) quit(status = 1L)
