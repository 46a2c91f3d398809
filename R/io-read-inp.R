# From MARK's .inp files to tables. "Statements" are a grid with a row of words for each, the line
# of its `end`, and what those that start with a keyword `said`.

comment_column <- "/* id */"
inp_keywords <- "proc|glabel|recovery|nest|known|time|icovariates|strata|areas"

#' Is a text a .inp file?
#' @param lines Character vector: the start of a file, without comments.
#' @param path String.
#' @return Flag.
#' @noRd
is_inp_text <- function(lines, path) {
  keyword <- "^\\s*((recovery\\s+matrix|nest\\s+survival|known\\s+fate)\\s+group|proc\\s|glabel\\s*\\().*;"
  statements <- "^(\\s*[0-9A-Za-z.]+(\\s+[-+.0-9][^\\s;]*)+\\s*;)+[\\s;]*$"
  one_end <- grepl("^[^;]*[^;\\s]\\s+[^;]*;\\s*$|^\\s*[0-9A-Z.]+\\s+-?[0-9][^;]*;", lines, perl = TRUE)
  any(grepl(keyword, lines, ignore.case = TRUE, perl = TRUE)) ||
    mean(grepl(statements, lines, perl = TRUE)) >= 0.5 ||
    (endsWith(lower_case(path), ".inp") && (any(one_end) || all(grepl("^[^;]*;\\s*$", lines))))
}

#' Cut text into statements, up to the models that MARK's own input goes on with
#' @param text Text without comments.
#' @return Statements of data, with the text of those that start with a keyword (`said`), named by line.
#' @noRd
inp_statements <- function(text) {
  models <- "(?is)\\bproc\\s+(estimate|stop)\\b.*"
  if (text_holds(text, "(?i)proc")) text <- replace_bytes(text, models, "\n")
  found <- gregexpr("[^\\s;](?:[^;]*[^\\s;])?", text, perl = TRUE, useBytes = TRUE)[[1L]]
  if (found[[1L]] < 0L) abort("file", "There are no histories, only comments.")
  last <- c(found) + attr(found, "match.length") - 1L
  bytes <- charToRaw(text)
  ends <- grepRaw("\n", bytes, fixed = TRUE, all = TRUE)
  line <- findInterval(found, ends) + 1L
  end <- findInterval(last, ends) + 1L
  if (!charToRaw(";") %in% bytes[max(last):length(bytes)]) {
    warn("file", "The last statement, on line ", max(end), ", has no semicolon. Was the file cut short?")
  }
  # Each statement becomes a line.
  bytes[c(ends, grepRaw(";", bytes, fixed = TRUE, all = TRUE))] <- charToRaw(" ")
  bytes[last + 1L] <- charToRaw("\n")
  text <- rawToChar(bytes)
  worded <- which(bytes[found] > charToRaw("9") & bytes[found + 1L] > charToRaw("9"))
  rm(bytes)
  said <- stats::setNames(text_pieces(text, found[worded], last[worded]), line[worded])
  keyword <- paste0("(?i)^[ \t]*+(?:", inp_keywords, ")\\b.*")
  said <- said[grepl(keyword, said, perl = TRUE)]
  said[] <- gsub("\\s+", " ", said, perl = TRUE)
  if (length(said) == length(line)) abort("file", "There are no histories.")
  statements <- text_grid(if (length(said) > 0L) replace_bytes(text, keyword, "") else text, " ")
  statements[c("line", "end", "said")] <- list(line[statements$line], end[statements$line], said)
  statements
}

#' Refuse a file if some of its statements are bad, and show the first
#' @param statements Statements.
#' @param bad Logical vector over them, or a flag for a fault that they all have.
#' @param ... The rest of the message.
#' @noRd
check_statements <- function(statements, bad, ...) {
  i <- which.max(bad)
  if (bad[i]) abort("file", "Line ", statements$line[i], ", `", shorten(row_text(statements, i)), "`, ", ...)
}

#' What the statements of one kind say
#' @param said Named character vector: statements that start with a keyword.
#' @param pattern Regular expression for their start, with one group.
#' @return Named character vector: that group in each.
#' @noRd
said_by <- function(said, pattern) {
  pattern <- paste0("^(?i)", pattern, ".*$")
  said <- said[grepl(pattern, said, perl = TRUE)]
  replace(said, seq_along(said), sub(pattern, "\\1", said, perl = TRUE))
}

#' Lay out a .inp file as a table, whichever kind of data it holds
#' @param parts List from `split_comments()`.
#' @param options List of options.
#' @return A table, with the comments as a column if each record has its own.
#' @noRd
inp_table <- function(parts, options) {
  statements <- inp_statements(parts$text)
  groups <- options$groups %||% declared_groups(statements$said)
  if (length(said_by(statements$said, "(recovery)")) > 0L) {
    return(recovery_table(statements, groups))
  }
  format <- declared_format(statements$said, options)
  if (length(said_by(statements$said, "(known)")) > 0L) {
    return(known_totals_table(statements, groups))
  }
  check_statement_widths(statements)
  notes <- usable_notes(parts$comments, options)
  table <- if (!is.null(notes)) {
    names(statements$columns) <- c("history", paste("value", seq_along(statements$columns[-1L])))
    new_inp_table(statements$columns, statements$line, notes = notes, said = statements$said)
  } else if (format == "nest") {
    nest_table(statements, groups, options)
  } else {
    history_table(statements, groups, options)
  }
  id <- parts$comments[match(table$line, parts$line)]
  if (is.null(options$id) && !any(id %in% c(NA, "")) && !anyDuplicated(table$line)) {
    table$columns[[comment_column]] <- id
    table$stated$id <- comment_column
  }
  table
}

#' Make a table of MARK's, whose numbers have decimal points
#' @inheritParams new_table
#' @param ...,kind More fields of a table.
#' @return A table.
#' @noRd
new_inp_table <- function(columns, line, ..., kind = "inp") {
  c(replace(new_table(columns, line), "decimal", "."), list(kind = kind, ...))
}

#' Name the values of the records, and read their covariates as numbers
#' @param statements Statements.
#' @param leading Character vector: the names of the values before the covariates.
#' @param covariates Their names, or else they are numbered.
#' @param options List of options.
#' @param more Named list of further covariates.
#' @return A table.
#' @noRd
statement_table <- function(statements, leading, covariates, options, more = list()) {
  n <- length(statements$columns) - length(leading)
  if (!is.character(covariates)) covariates <- sprintf("x%d", seq_len(n))
  names <- c(leading, unname(covariates), names(more))
  if (!is_label_set(c("", names), length(names) + 1L)) {
    taken <- c(leading, names(more))
    abort("argument", "`covariates` must be distinct names, other than ", listed(taken), ".")
  }
  columns <- stats::setNames(c(statements$columns, more), names)
  table <- new_inp_table(columns, statements$line, covariates = setdiff(names, leading))
  for (name in setdiff(covariates, options$factors)) {
    table$columns[[name]] <- column_numbers(table, name, options, needed = FALSE)
  }
  table
}

#' The format that statements such as `nest survival group=1;` call for, or else the one that was given
#' @inheritParams declared_occasions
#' @return String.
#' @noRd
declared_format <- function(said, options) {
  start <- said_by(said, "(nest|known)")
  if (length(start) == 0L) {
    return(options$format)
  }
  format <- c(nest = "nest", known = "known_fate")[[lower_case(start[[1L]])]]
  if (!options$format %in% c("auto", format)) {
    what <- c(nest = "nest survival data", known_fate = "known-fate totals")[[format]]
    abort("file", "Line ", names(start)[[1L]], " starts ", what, ". Give ", as_advice(format = format), ".")
  }
  format
}

#' The group of each record, in a file where each group follows a statement such as `known fate group=1;`
#' @param statements Statements.
#' @param title String: the words that start such a statement.
#' @param groups Their names or number, or `NULL`.
#' @param any_number Flag: may the groups have any numbers, or none, and not only those from 1?
#' @return Integer vector, from 1; 1 throughout if there is no such statement.
#' @noRd
statement_groups <- function(statements, title, groups, any_number = FALSE) {
  starts <- said_by(statements$said, paste0("(", sub(" .*", "", title), ".*)"))
  if (length(starts) == 0L) starts <- c("0" = paste(title, "group=1"))
  pattern <- paste0("^(?i)", title, "( group ?= ?([0-9]{1,4}))?$")
  number <- strtoi(sub(pattern, "0\\2", starts, perl = TRUE), 10L)
  if (any_number) number <- match(number, sort(unique(number)))
  block <- findInterval(statements$line, as.integer(names(starts)))
  bad <- !number %in% seq_along(number) | duplicated(number) | tabulate(block, length(starts)) == 0L
  if (any(bad)) {
    abort(
      "file", "Line ", names(starts)[bad][[1L]], " must read `", title, " group=1;` with a new number ",
      "from 1 to ", length(starts), ", and be followed by that group's records."
    )
  }
  check_statements(statements, block == 0L, "comes before `", title, " group=1;`.")
  if (!length(starts) %in% (count_given(groups, "groups") %||% length(starts))) {
    abort("file", "`groups` calls for other than the ", count_of(length(starts), "group"), " of the file.")
  }
  number[block]
}

#' Refuse records that differ in their numbers of values
#' @param statements Statements.
#' @noRd
check_statement_widths <- function(statements) {
  width <- statements$width
  spans <- statements$end > statements$line
  usual <- which.max(tabulate(width[!spans | all(spans)]))
  odd <- width[width != usual][1L]
  check_statements(
    statements, width != usual, "has ", count_of(odd, "value"), ", but other records have ", usual, ".",
    if (odd > usual) " Is a semicolon missing, or the `/* */` around a comment?"
  )
  check_statements(statements, usual == 1L, "has no frequency after the history.")
}

#' The groups that the statements of a file declare
#' @inheritParams said_by
#' @return The names or the number of the groups, or `NULL`.
#' @noRd
declared_groups <- function(said) {
  number <- as.integer(said_by(said, "glabel ?\\( ?([0-9]{1,4}) ?\\) ?= ?."))
  labels <- unname(said_by(said, "glabel ?\\( ?[0-9]{1,4} ?\\) ?= ?(.+)"))
  if (length(number) > 0L && setequal(number, seq_along(number)) && !anyDuplicated(labels)) {
    return(labels[order(number)])
  }
  count <- said_by(said, "proc chmatrix.* groups ?= ?([1-9][0-9]{0,3})\\b")
  if (length(count) == 1L) as.integer(count)
}

#' The covariates that the statements of a file declare
#' @inheritParams said_by
#' @return The names of the covariates, or `NULL`.
#' @noRd
declared_covariates <- function(said) unlist(strsplit(unname(said_by(said, "icovariates[ =]+(.*)")), "[ ,]+"))

#' The occasions that the statements of a file declare
#' @inheritParams said_by
#' @param width Integer: the characters in a history.
#' @param options List of options.
#' @return List: the `format` and the `times`, as far as the statements give them.
#' @noRd
declared_occasions <- function(said, width, options) {
  k <- as.double(said_by(said, "proc chmatrix.* occasions ?= ?([0-9]+)"))[1L]
  # Known fates are pairs too, but an animal that is not seen there was not followed.
  known_fate <- length(said_by(said, "proc chmatrix.* etype ?= ?(known)")) > 0L
  format <- if (known_fate) "known_fate" else c("plain", "ldld")[match(width, c(k, 2 * k), 0L)]
  text <- said_by(said, "time intervals?[ =]*(.*)")
  if (length(text) == 0L || has_times(options)) {
    return(list(format = format))
  }
  intervals <- suppressWarnings(as.double(strsplit(text[[1L]], "[ ,]+")[[1L]]))
  paired <- any(c(setdiff(options$format, "auto"), format)[1L] %in% paired_formats)
  needed <- if (paired) width / 2 else width - 1
  if (!length(intervals) %in% c(needed, if (is.null(format)) width / 2) || !isTRUE(all(intervals >= 0))) {
    abort(
      "file", "The intervals on line ", names(text)[[1L]], ", `", shorten(text[[1L]]), "`, must be ", needed,
      " numbers, none negative. Mend them, or give `times`."
    )
  }
  list(format = format, times = cumsum(c(1, intervals)))
}

#' Lay out histories as a table, and settle which of the numbers after them are frequencies
#' @inheritParams nest_table
#' @return A table.
#' @noRd
history_table <- function(statements, groups, options) {
  covariates <- options$covariates %||% declared_covariates(statements$said)
  n <- length(statements$columns) - 1L
  n_covariates <- count_given(covariates, "covariates")
  n_groups <- count_given(groups, "groups") %||% max(n - (n_covariates %||% 0L), 1L)
  n_covariates <- n_covariates %||% max(n - n_groups, 0L)
  check_statements(
    statements, n > 1L && is.null(groups %||% covariates), "has ", n, " numbers after the history, and ",
    "nothing says which are groups and which are covariates. Give their names or their number, as in ",
    as_advice(groups = n), " or ", as_advice(covariates = n - 1L), "."
  )
  check_statements(
    statements, n_groups == 0L || n_groups + n_covariates != n, "has ", count_of(n, "number"),
    " after the history, but `groups` and `covariates` call for ", count_of(n_groups, "group"), " and ",
    count_of(n_covariates, "covariate"), "."
  )
  freq <- paste("value", seq_len(n_groups))
  table <- statement_table(statements, c("history", freq), covariates, options)
  stated <- list(columns = "history", freq = freq, groups = groups %||% if (n_groups > 1L) n_groups)
  table$stated <- c(stated, declared_occasions(statements$said, nchar(table$columns$history[[1L]]), options))
  table
}

#' Count the groups or covariates that an argument gives
#' @param x An argument that gives things by their names, by their number or in a data frame.
#' @param name String: its name.
#' @return Integer: how many there are, or `NULL`.
#' @noRd
count_given <- function(x, name) {
  if (is.numeric(x) || isFALSE(x)) check_count(as.double(x), name, min = 0L) else if (!is.null(x)) NROW(x)
}

#' Lay out recovery matrices as an m-array
#'
#' Each group has a row of recoveries per release, and then a row of the numbers released.
#' @param statements Statements.
#' @param groups Their names or number, or `NULL`.
#' @return A table.
#' @noRd
recovery_table <- function(statements, groups) {
  group <- statement_groups(statements, "recovery matrix", groups, any_number = TRUE)
  width <- statements$width
  years <- width[[1L]]
  release <- stats::ave(group, group, FUN = seq_along)
  is_total <- !duplicated(group, fromLast = TRUE)
  is_row <- release <= years & (width == years | width == years - release + 1L)
  check_statements(
    statements, !ifelse(is_total, width == release - 1L, is_row), "does not fit a matrix of ", years,
    " years, with the numbers released in its last row."
  )
  cells <- do.call(cbind, statements$columns)
  rows <- setdiff(order(group), which(is_total))
  totals <- which(is_total)[match(group[rows], group[is_total])]
  # A short row starts at its release.
  counts <- lapply(seq_len(years) - years, function(back) {
    ifelse(width[rows] + back > 0L, cells[cbind(rows, pmax(width[rows] + back, 1L))], "0")
  })
  names(counts) <- seq_len(years) + 1L
  by_group <- lapply(group_frame(groups, max(group)), `[`, group[rows])
  releases <- list(release = release[rows], released = cells[cbind(totals, release[rows])])
  new_inp_table(
    c(releases, counts, by_group), statements$line[rows], kind = "recovery", covariates = names(by_group),
    stated = list(release = "release", released = "released", columns = names(counts), dead = TRUE)
  )
}
