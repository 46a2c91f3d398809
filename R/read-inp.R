# MARK's .inp files: statements that end in semicolons, and comments.

#' @param lines Character vector: the start of a file, without comments.
#' @param path String.
#' @return Flag: is it a .inp file?
#' @noRd
is_inp_text <- function(lines, path) {
  keyword <- "^\\s*((recovery\\s+matrix|nest\\s+survival|known\\s+fate)\\s+group|proc\\s|glabel\\s*\\().*;"
  statements <- "^(\\s*[0-9A-Za-z.]+(\\s+[-+.0-9][^\\s;]*)+\\s*;)+[\\s;]*$"
  one_end <- grepl("^[^;]*[^;\\s]\\s+[^;]*;\\s*$|^\\s*[0-9A-Z.]+\\s+-?[0-9][^;]*;", lines, perl = TRUE)
  any(grepl(keyword, lines, ignore.case = TRUE, perl = TRUE)) ||
    mean(grepl(statements, lines, perl = TRUE)) >= 0.5 ||
    (grepl("[.]inp$", path, ignore.case = TRUE) && (any(one_end) || all(grepl("^[^;]*;\\s*$", lines))))
}

#' Cut text into words and statements
#' @param text Blocks.
#' @return List of `words`; for each statement its `first` word, its `width` in words,
#'   and the lines of its start (`line`) and of its end (`end`); and each line's `comment`.
#' @noRd
inp_statements <- function(text) {
  text <- strip_long_comments(text)
  comment <- line_comments(text)
  blocks <- lapply(text, inp_words)
  sizes <- vapply(blocks, function(block) length(block$words), 0L)
  if (sum(sizes) == 0L) abort("file", "There are no histories, only comments.")
  gather <- function(name) {
    unlist(Map(function(block, before) block[[name]] + before, blocks, cumsum(sizes) - sizes))
  }
  stops <- gather("stops")
  line_ends <- gather("line_ends")
  line_of <- function(word) findInterval(word - 1L, line_ends) + 1L
  if (max(stops, 0L) < sum(sizes)) {
    warn(
      "file", "The last statement, on line ", line_of(sum(sizes)),
      ", has no semicolon. Was the file cut short?"
    )
  }
  last <- unique(c(0L, stops, sum(sizes)))
  first <- last[-length(last)] + 1L
  list(
    words = unlist(lapply(blocks, `[[`, "words")), first = first, width = diff(last), line = line_of(first),
    end = line_of(last[-1L]), comment = comment
  )
}

#' @param block String: a block without the comments that span lines.
#' @return List of `words`, and how many come before each semicolon (`stops`) and each of the `line_ends`.
#' @noRd
inp_words <- function(block) {
  text <- replace_bytes(block, paste0(short_comment, "|\t|([;\n])"), " \\1 ")
  words <- strsplit(text, " ", fixed = TRUE)[[1L]]
  words <- words[nzchar(words)]
  marks <- which(words == ";" | words == "\n")
  before <- marks - seq_along(marks)
  stops <- words[marks] == ";"
  list(words = words[-marks], stops = before[stops], line_ends = before[!stops])
}

#' @param statements List from `inp_statements()`.
#' @param i Integer vector.
#' @return List of the words of those statements.
#' @noRd
statement_words <- function(statements, i) {
  lapply(i, function(s) statements$words[statements$first[[s]] + seq_len(statements$width[[s]]) - 1L])
}

#' @param statements List from `inp_statements()`.
#' @param i Integer vector.
#' @return Character vector: those statements.
#' @noRd
statement_text <- function(statements, i) vapply(statement_words(statements, i), paste, "", collapse = " ")

#' Refuse one statement
#' @param statements List from `inp_statements()`.
#' @param i Integer.
#' @param ... The rest of the message.
#' @noRd
abort_statement <- function(statements, i, ...) {
  abort("file", "Line ", statements$line[[i]], ", `", shorten(statement_text(statements, i)), "`, ", ...)
}

#' @param statements List from `inp_statements()`.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
inp_histories <- function(statements, options) {
  check_options_apply(options, "inp", "a MARK .inp file")
  notes <- usable_notes(statements$comment, options)
  keyword <- "^(?i)(proc$|glabel|recovery$|nest$|known$)"
  special <- which(grepl(keyword, statements$words[statements$first], perl = TRUE))
  said <- statement_text(statements, special)
  check_inp_kind(statements, special, said)
  options$groups <- options$groups %||% declared_groups(said)
  starts <- special[grepl("^recovery", said, ignore.case = TRUE)]
  rows <- setdiff(seq_along(statements$first), special)
  if (length(starts) > 0L) {
    return(recovery_histories(statements, starts, rows, options))
  }
  if (!options$format %in% c("auto", "plain", "ldld")) {
    abort("argument", "`format = \"", options$format, "\"` has no meaning for the histories of a .inp file.")
  }
  table <- inp_table(statements, rows)
  id <- comment_ids(statements$comment, table$line)
  if (!is.null(notes)) {
    return(noted_inp_histories(table, id, notes, options))
  }
  counted_histories(table, id, options)
}

#' Refuse the kinds of .inp file that hold no histories
#' @param statements List from `inp_statements()`.
#' @param special Integer vector: the statements that start with a keyword.
#' @param said Character vector: their text.
#' @noRd
check_inp_kind <- function(statements, special, said) {
  nests <- special[grepl("^nest", said, ignore.case = TRUE)]
  if (length(nests) > 0L) {
    abort_statement(
      statements, nests[[1L]], "starts nest survival data: days and fates of nests, not capture ",
      "histories. This package has no model for them."
    )
  }
  known <- special[grepl("^known", said, ignore.case = TRUE)]
  if (length(known) > 0L) {
    abort_statement(statements, known[[1L]], "starts known-fate totals, not capture histories.")
  }
}

#' @param said Character vector: statements such as `glabel(1)=Males` or `proc chmatrix groups=2`.
#' @return The names or the number of the groups, or `NULL`.
#' @noRd
declared_groups <- function(said) {
  pattern <- "^(?i)glabel ?\\( ?([0-9]{1,4}) ?\\) ?= ?(.+)$"
  labelled <- grep(pattern, said, perl = TRUE, value = TRUE)
  number <- as.integer(sub(pattern, "\\1", labelled, perl = TRUE))
  labels <- sub(pattern, "\\2", labelled, perl = TRUE)
  if (length(number) > 0L && setequal(number, seq_along(number)) && !anyDuplicated(labels)) {
    return(labels[order(number)])
  }
  pattern <- "^(?i)proc chmatrix.* groups ?= ?([1-9][0-9]{0,3})\\b.*$"
  count <- grep(pattern, said, perl = TRUE, value = TRUE)
  if (length(count) == 1L) as.integer(sub(pattern, "\\1", count, perl = TRUE))
}

#' @param statements List from `inp_statements()`.
#' @param rows Integer vector: the statements that are records.
#' @return A table of the history and the numbers after it.
#' @noRd
inp_table <- function(statements, rows) {
  if (length(rows) == 0L) abort("file", "There are no histories.")
  width <- statements$width[rows]
  spans <- statements$end[rows] > statements$line[rows]
  usual <- which.max(tabulate(width[!spans | all(spans)]))
  if (any(width != usual)) {
    i <- which(width != usual)[[1L]]
    abort_statement(
      statements, rows[[i]], "has ", count_of(width[[i]], "value"), ", but other records have ", usual, ".",
      if (width[[i]] > usual) " Is a semicolon missing, or the `/* */` around a comment?"
    )
  }
  if (usual == 1L) abort_statement(statements, rows[[1L]], "has no frequency after the history.")
  if (usual > max_file_columns) {
    abort_statement(statements, rows[[1L]], "is too long. Are semicolons missing?")
  }
  first <- statements$first[rows]
  columns <- lapply(seq_len(usual) - 1L, function(j) statements$words[first + j])
  names(columns) <- c("history", paste("value", seq_len(usual - 1L)))
  table <- new_table(columns, statements$line[rows])
  table$decimal <- "."
  table
}

#' @param comment Character vector: the comment of each line, or `NA`.
#' @param line Integer vector: the lines of the records.
#' @return Their comments if each record has one to itself, or `NULL`.
#' @noRd
comment_ids <- function(comment, line) {
  id <- comment[line]
  if (!anyNA(id) && !anyDuplicated(line)) id
}

#' Histories followed by frequencies of groups, then covariates
#' @param table A table from `inp_table()`.
#' @param id Character vector or `NULL`.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
counted_histories <- function(table, id, options) {
  layout <- inp_layout(table, options)
  counts <- names(table$columns)[1L + seq_len(layout$n_groups)]
  names(table$columns)[-seq_len(1L + layout$n_groups)] <- layout$covariates
  for (name in setdiff(layout$covariates, options$factors)) {
    table$columns[[name]] <- column_numbers(table, name, options, needed = FALSE)
  }
  options["covariates"] <- list(NULL)
  if (is.null(options$id) && !is.null(id)) {
    table$columns[["/* id */"]] <- id
    options$id <- "/* id */"
  }
  grouped_histories(table, "history", counts, layout$groups, options)
}

#' Settle which numbers of a record are frequencies and which are covariates
#' @param table A table from `inp_table()`.
#' @param options List: the arguments of `read_histories()`.
#' @return List of `n_groups`, `groups` (see `group_frame()`) and the names of the `covariates`.
#' @noRd
inp_layout <- function(table, options) {
  n <- length(table$columns) - 1L
  count <- function(x, name) {
    if (is.numeric(x) || isFALSE(x)) check_count(as.double(x), name, min = 0L) else if (!is.null(x)) NROW(x)
  }
  n_groups <- count(options$groups, "groups")
  n_covariates <- count(options$covariates, "covariates")
  record <- shorten(paste(vapply(table$columns, `[[`, "", 1L), collapse = " "))
  found <- paste0(
    "Line ", table$line[[1L]], ", `", record, "`, has ", count_of(n, "number"), " after the history"
  )
  if (n > 1L && is.null(n_groups) && is.null(n_covariates)) {
    abort(
      "file", found, ", and the file does not say which are groups and which are covariates. Give their ",
      "names or their number, as in `groups = c(\"male\", \"female\")`, `groups = ", n, "` or `covariates = ",
      n - 1L, "`."
    )
  }
  n_groups <- n_groups %||% max(n - (n_covariates %||% 0L), 1L)
  n_covariates <- n_covariates %||% max(n - n_groups, 0L)
  if (n_groups == 0L || n_groups + n_covariates != n) {
    abort(
      "file", found, ", but `groups` and `covariates` call for ", count_of(n_groups, "group"), " and ",
      count_of(n_covariates, "covariate"), "."
    )
  }
  covariates <- inp_covariate_names(options$covariates, n_covariates)
  list(n_groups = n_groups, groups = group_frame(options$groups, n_groups), covariates = covariates)
}

#' @param covariates The argument.
#' @param n Integer: how many there are.
#' @return Character vector.
#' @noRd
inp_covariate_names <- function(covariates, n) {
  if (!is.character(covariates)) {
    names <- sprintf("x%d", seq_len(n))
    if (is.null(covariates) && n > 0L) {
      inform_data("Took the numbers after the groups as covariates: ", listed(names), ".")
    }
    return(names)
  }
  if (!is_label_set(covariates, n) || any(covariates %in% c("", "history"))) {
    abort("argument", "`covariates` must be distinct names, other than \"history\".")
  }
  unname(covariates)
}

#' @param groups The argument: a number, names, a data frame with a row per group, or `NULL`.
#' @param n Integer: the number of groups.
#' @return Named list of covariates, with a value per group; empty for one group with no name.
#' @noRd
group_frame <- function(groups, n) {
  if (is.data.frame(groups)) {
    columns <- lapply(groups, function(x) if (is.character(x)) factor(x, unique(x)) else x)
    if ("group" %in% names(columns)) {
      return(columns)
    }
    return(c(group_frame(do.call(paste, c(unname(columns), sep = "_")), n), columns))
  }
  if (is.null(groups) || is.numeric(groups)) {
    return(if (n > 1L) list(group = factor(seq_len(n))) else list())
  }
  if (is.factor(groups)) groups <- as.character(groups)
  if (!is_label_set(groups, n)) abort("argument", "`groups` must give ", count_of(n, "distinct name"), ".")
  list(group = factor(unname(groups), groups))
}

#' Give each group's frequency a record of its own, and read the result
#' @param table A table.
#' @param history Character vector: the columns of events.
#' @param counts Character vector: the columns of frequencies, one per group.
#' @param groups List from `group_frame()`.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
grouped_histories <- function(table, history, counts, groups, options) {
  freq <- do.call(rbind, lapply(counts, column_numbers, table = table, options = options))
  cells <- if (length(counts) == 1L) seq_along(freq) else which(freq != 0)
  if (length(cells) == 0L) abort("data", "There are no animals: every frequency is 0.")
  table$columns[counts] <- NULL
  rows <- (cells - 1L) %/% length(counts) + 1L
  if (!identical(rows, seq_along(table$line))) table <- table_rows(table, rows)
  twice <- intersect(names(groups), names(table$columns))
  if (length(twice) > 0L) abort("data", "`", twice[[1L]], "` names both the groups and a covariate.")
  groups <- lapply(groups, `[`, (cells - 1L) %% length(counts) + 1L)
  table$columns <- c(groups, table$columns, list("/* freq */" = freq[cells]))
  if (!is.null(options$covariates)) {
    options$covariates <- c(names(groups), if (is.character(options$covariates)) options$covariates)
  }
  options[c("columns", "freq", "groups")] <- list(history, "/* freq */", NULL)
  wide_histories(table, options)
}
