# E-SURGE's file of results, which holds the model, the size of its data and how the fit ended.

#' Read a file of results
#' @param lines From `esurge_lines()`.
#' @return As `esurge_file()`.
#' @noRd
esurge_results <- function(lines) {
  # This title follows all that is read, the remark on convergence included.
  labelled_line(lines, "Beta (Mathematical parameters)")
  count <- function(label) as.double(labelled_value(lines, label, "[0-9]{1,6}(\\.0*)?", "a count"))
  number <- function(label) as.double(labelled_value(lines, label, "[0-9]{1,15}(\\.[0-9]*)?", "a number"))
  sizes <- c("occasions", "states", "events", "groups", "age classes")
  sizes <- vapply(stats::setNames(paste("Number of", sizes), sub(" ", "_", sizes)), count, 0)
  if (any(sizes < 1)) abort("file", "The file gives 0 as the number of ", names(sizes)[sizes < 1][[1L]], ".")
  # Other settings make another model of the same patterns and phrases.
  labelled_value(lines, "Link function", "logitgen", "`logitgen`: only the generalised logit can be read")
  labelled_value(lines, "Model type", "0(\\.0*)?", "0: only Markovian models can be read")
  labelled_value(lines, "Conditionality", "0(\\.0*)?", "0: models must be conditional on first capture")
  found <- results_steps(lines)
  fixed <- c(labelled_line(lines, "Fix(values)"), labelled_line(lines, "Fix(indices)"))
  result <- list(
    deviance = number("dev(PI,PHI,B)"), rank = count("Estimated model rank"), c_hat = number("c hat used"),
    converged = !any(grepl("^The maximum number of function", lines)),
    data = sub("^Data File\\s*:\\s*(.*[\\\\/])?", "", unname(labelled_line(lines, "Data File")))
  )
  fixed <- utils::head(names(fixed)[grepl("\\)\\s*\\S", fixed)], 1L)
  c(found, list(sizes = sizes, fixed = fixed, result = result))
}

#' The one line that starts with a label
#' @param label String.
#' @inheritParams esurge_results
#' @return String, named by its number.
#' @noRd
labelled_line <- function(lines, label) {
  line <- lines[startsWith(lines, label)]
  if (length(line) == 0L) {
    abort("file", "No line starts with `", label, "`: the file is cut short, or of a kind that is not read.")
  }
  if (length(line) > 1L) {
    abort("file", "Lines ", listed(names(line), quote = ""), " all start with `", label, "`.")
  }
  line
}

#' What follows the last `:` or `=` of a labelled line, if it is a value that can be read
#' @param pattern Regular expression for such values.
#' @param what String: their description.
#' @inheritParams labelled_line
#' @return String.
#' @noRd
labelled_value <- function(lines, label, pattern, what) {
  line <- labelled_line(lines, label)
  value <- sub("^.*[:=]\\s*", "", line)
  if (!grepl(paste0("^", pattern, "$"), value)) {
    found <- paste0("On line ", names(line), ", `", label, "` is `", shorten(value), "`")
    abort("file", found, ", but the line should end in ", what, ".")
  }
  value
}

#' The steps of the full details, with the labels that the summary above them gives
#' @inheritParams esurge_results
#' @return List of `steps` and `shortcuts`.
#' @noRd
results_steps <- function(lines) {
  after <- function(label) line_taker(lines[-seq_len(match(labelled_line(lines, label), lines))])
  summary <- after("Model formula")
  take <- after("<B>Full Model Details")
  take("^-+$", "a line of dashes")
  steps <- shortcuts <- list()
  titles <- list(
    initial = c("initial state", "Initial State"), transition = c("transition", "Transition"),
    event = c("encounter", "Event")
  )
  for (stage in esurge_stages) {
    for (k in take_count(take, "steps", paste0("# of step for ", titles[[stage]][[1L]], "\\s*:\\s*"))) {
      phrase <- take_phrase(take, paste0("Phrase for step ", k, "\\s*:\\s*"))
      take("^Number of shortcuts", "`Number of shortcuts`")
      while (!is.null(shortcut <- take_shortcut(take, optional = TRUE))) shortcuts <- c(shortcuts, shortcut)
      label <- take_label(summary, titles[[stage]][[2L]], k, phrase)
      steps <- c(steps, list(c(take_unsized_pattern(take, stage, label), list(phrase = phrase))))
    }
    take("^Name file for covariates", "a row of the pattern, or `Name file for covariates`")
  }
  summary("^(?!For )", "the end of the list of steps")
  list(steps = steps, shortcuts = shortcuts)
}

#' Take a step's line of the summary, which must have the phrase that the details have
#' @param title String: the stage, as the summary calls it.
#' @param k Integer: the step.
#' @param phrase The step's phrase.
#' @inheritParams take_count
#' @return String.
#' @noRd
take_label <- function(take, title, k, phrase) {
  pattern <- paste0("^For ", title, ":\\s*(.*?)\\s*- Step ", k, " - \\([0-9]+\\):\\s*(.*)$")
  line <- take(pattern, paste0("`For ", title, "`, with step ", k))
  if (gsub("\\s+", "", line$groups[[2L]]) != gsub("\\s+", "", phrase$text)) {
    abort("file", "The phrases on ", line$place, " and ", phrase$place, " are of one step, but differ.")
  }
  line$groups[[1L]]
}

#' Take a pattern that has as many rows as there are lines of cells
#' @inheritParams take_count
#' @inheritParams file_step
#' @return A step.
#' @noRd
take_unsized_pattern <- function(take, stage, label) {
  above <- take("^Pattern matrix", "a shortcut, or `Pattern matrix`")$place
  rows <- take("^([^:]+)$", "the first row of a pattern")$groups
  width <- length(strsplit(rows, "\\s+", perl = TRUE)[[1L]])
  while (!is.null(row <- take("^([^:]+)$", "the end of a pattern", optional = TRUE))) {
    if (length(strsplit(row$groups, "\\s+", perl = TRUE)[[1L]]) != width) {
      abort("file", "The row on ", row$place, " should have ", count_of(width, "cell"), ", as the first has.")
    }
    rows <- c(rows, row$groups)
  }
  file_step(stage, label, rows, above)
}
