# From E-SURGE's files of models to their *steps*. A step has its `stage`, a `label` (maybe ""), the `cells`
# of its pattern, their `place` for messages, and maybe a `phrase`. A phrase or a shortcut is a `text` and
# its `place`. Nothing here knows what they mean.

esurge_stages <- c("initial", "transition", "event")

#' Read a file of patterns, definitions or results, whatever its name
#' @param path String.
#' @return List of `steps` and `shortcuts`. Results also have `sizes`, `result` and the line of any `fixed`.
#' @noRd
esurge_file <- function(path) {
  lines <- esurge_lines(path)
  if (grepl("^E-SURGE V", lines[[1L]])) {
    return(esurge_results(lines))
  }
  if (!grepl("^%+ *VERSION", lines[[1L]])) {
    abort(
      "file", "Line ", names(lines)[[1L]], ", `", shorten(lines[[1L]]), "`, does not start a .pat, .def or ",
      ".out of E-SURGE. A file of shortcuts goes in `shortcuts`, and read_histories() reads data."
    )
  }
  take <- line_taker(lines[-1L])
  take("^3$", "the number of blocks, 3")
  found <- if (isTRUE(startsWith(lines[3L], "-"))) esurge_definitions(take) else esurge_patterns(take)
  take(NULL)
  found
}

#' The lines of a file that are not blank
#' @inheritParams esurge_file
#' @return Character vector, named by the lines' numbers.
#' @noRd
esurge_lines <- function(path) {
  bytes <- read_bytes(path)
  # Other characters than ASCII stand only in folders and names, so any one-byte encoding serves.
  text <- decode_text(bytes, if (!validUTF8(rawToChar(bytes[bytes != 0]))) "latin1")
  lines <- trim_blanks(first_lines(text, -1L))
  if (!any(nzchar(lines))) abort("file", "The file is empty.")
  stats::setNames(lines, seq_along(lines))[nzchar(lines)]
}

#' Go through lines in order, refusing any that is not what the format has there
#' @param lines From `esurge_lines()`.
#' @return Function of a `pattern` (`NULL` for the end of the file), `what` it stands for, and whether the
#'   line is `optional`. It returns the pattern's `groups` and the line's `place`, or `NULL`.
#' @noRd
line_taker <- function(lines) {
  at <- 1L
  function(pattern, what = "the end of the file", optional = FALSE) {
    if (at > length(lines)) {
      if (!is.null(pattern)) abort("file", "The file is cut short: it ends before ", what, ".")
      return(NULL)
    }
    line <- lines[[at]]
    number <- names(lines)[[at]]
    groups <- if (!is.null(pattern)) regmatches(line, regexec(pattern, line, perl = TRUE))[[1L]]
    if (length(groups) > 0L) {
      at <<- at + 1L
      list(groups = groups[-1L], place = paste("line", number))
    } else if (!optional) {
      abort("file", "Line ", number, " is `", shorten(line), "`, but should be ", what, ".")
    }
  }
}

#' Take a line that counts what follows
#' @param take Function from `line_taker()`.
#' @param what String.
#' @param before Regular expression for the text before the number.
#' @return Integer vector: from 1 to the count on the next line.
#' @noRd
take_count <- function(take, what, before = "") {
  seq_len(as.integer(take(paste0("^", before, "([0-9]{1,4})$"), paste("the number of", what))$groups))
}

#' Take a pattern that follows its size and, in a .pat, its label
#' @param stage String.
#' @inheritParams take_count
#' @return A step.
#' @noRd
take_pattern <- function(take, stage) {
  head <- take("^([1-9][0-9]{0,2})\\s+([1-9][0-9]{0,2})(?:\\s+(.*))?$", "a pattern's rows and columns")
  size <- as.integer(head$groups[1:2])
  row <- paste0("^((?:\\S+\\s+){", size[[2L]] - 1L, "}\\S+)$")
  rows <- vapply(seq_len(size[[1L]]), function(i) {
    take(row, paste("row", i, "of a pattern, with", count_of(size[[2L]], "cell")))$groups
  }, "")
  file_step(stage, head$groups[[3L]], rows, head$place)
}

#' Make a step of the rows of its pattern
#' @param stage,label Strings.
#' @param rows Character vector: lines with as many cells each.
#' @param above String: the place of the line before them.
#' @return A step.
#' @noRd
file_step <- function(stage, label, rows, above) {
  cells <- do.call(rbind, strsplit(rows, "\\s+", perl = TRUE))
  list(stage = stage, label = label, cells = cells, place = paste("the pattern below", above))
}

#' Take a line that defines a shortcut
#' @inheritParams line_taker
#' @inheritParams take_count
#' @param optional Flag.
#' @return List of one shortcut, under its name; `NULL` if it is optional and absent.
#' @noRd
take_shortcut <- function(take, optional = FALSE) {
  line <- take("^([^][\\s>-]+)\\s*(?:->\\s*)?(\\[.*\\])$", "a shortcut, as in `sex [g(1,2)]`", optional)
  if (!is.null(line)) stats::setNames(list(list(text = line$groups[2L], place = line$place)), line$groups[1L])
}

#' Take a count of shortcuts, and then that many
#' @inheritParams take_count
#' @return Named list of shortcuts: those that follow their count.
#' @noRd
take_shortcuts <- function(take) do.call(c, lapply(take_count(take, "shortcuts"), \(k) take_shortcut(take)))

#' Read a file of shortcuts
#' @inheritParams esurge_file
#' @return Named list of shortcuts.
#' @noRd
esurge_shortcuts <- function(path) {
  take <- line_taker(esurge_lines(path))
  shortcuts <- take_shortcuts(take)
  take(NULL)
  lapply(shortcuts, function(one) list(text = one$text, place = paste0(one$place, " of `", path, "`")))
}

#' The blocks of a .pat
#' @inheritParams take_count
#' @return As `esurge_file()`.
#' @noRd
esurge_patterns <- function(take) {
  steps <- Map(function(stage, title) {
    take(paste0("^%+\\s*", title), paste0("the title `", title, "`"))
    lapply(take_count(take, "steps"), function(k) take_pattern(take, stage))
  }, esurge_stages, c("Initial state", "Transition", "Event"))
  list(steps = do.call(c, unname(steps)))
}

#' The blocks of a .def
#' @inheritParams take_count
#' @return As `esurge_file()`.
#' @noRd
esurge_definitions <- function(take) {
  steps <- shortcuts <- list()
  titles <- c(initial = "INIT", transition = "TRANSITION", event = "CAPTURE")
  for (stage in esurge_stages) {
    take(paste0("^-+\\s*", titles[[stage]]), paste0("the title `", titles[[stage]], "`"))
    for (k in take_count(take, "steps")) {
      take(paste0("^=\\s*STEP\\s*", k, "\\s*=$"), paste0("`= STEP ", k, " =`"))
      take("^1$", "`1`, for a phrase of one line")
      phrase <- take_phrase(take)
      shortcuts <- c(shortcuts, take_shortcuts(take))
      steps <- c(steps, list(c(take_pattern(take, stage), list(phrase = phrase))))
    }
    take("^(?![-=*] ).", "the name of the file of covariates, or `defaultfile`")
  }
  list(steps = steps, shortcuts = shortcuts)
}

#' Take a line that is a phrase, or ends in one
#' @inheritParams take_count
#' @return A phrase.
#' @noRd
take_phrase <- function(take, before = "") {
  line <- take(paste0("^", before, "(.*)$"), "a step's phrase")
  list(text = line$groups, place = line$place)
}
