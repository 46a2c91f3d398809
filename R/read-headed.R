# E-SURGE's headed format: each column's name starts with what it holds.

headed_prefix <- "^(?i)(H|S|RC|[$]?COV):"

#' @param lines Character vector: the start of a file, without comments.
#' @return Flag: does a header with `H:` open it, maybe below a title?
#' @noRd
is_headed_text <- function(lines) any(is_headed_line(utils::head(lines, 5L)))

#' @param lines Character vector.
#' @return Logical vector: is it the header of a headed file?
#' @noRd
is_headed_line <- function(lines) {
  grepl("^(?i)\\W*(H|S|RC|COV):", lines, perl = TRUE) & grepl("(?i)(^|[\\s,;\"])H:", lines, perl = TRUE)
}

#' @param lines Character vector.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
headed_histories <- function(lines, options) {
  text <- strip_comments(lines)
  lines <- text$lines
  start <- which(is_headed_line(utils::head(lines, sniffed_lines)))[[1L]]
  titles <- which(has_content(lines[seq_len(start - 1L)]))
  if (length(titles) > 0L) inform_data("Left out, as a title: line ", titles[[1L]], " (`", shorten(lines[[titles[[1L]]]]), "`).")
  lines[titles] <- ""
  sep <- options$sep %||% find_separator(lines[[start]])
  if (sep == "\t" && !any(grepl("\t\t|\t[^\t]* [^\t]*\t", utils::head(lines, sniffed_lines)))) sep <- " "
  headed_grid_histories(text_grid(lines, sep), usable_notes(text$comment, options), options)
}

#' @param grid A grid whose first row is the header.
#' @param notes List from `usable_notes()`, or `NULL`.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
headed_grid_histories <- function(grid, notes, options) {
  check_options_apply(options, "headed", "an E-SURGE headed file")
  header <- vapply(grid$columns, `[[`, "", 1L)
  unit <- if (grid$sep == "") "row" else "line"
  unknown <- header[header != "" & !grepl(headed_prefix, header, perl = TRUE)]
  if (length(unknown) > 0L) {
    abort(
      "file", "The header on ", unit, " ", grid$line[[1L]], " holds `", shorten(unknown[[1L]]),
      "`, but its names must start with `H:`, `S:`, `RC:`, `COV:` or `$COV:`."
    )
  }
  body <- seq_along(grid$line)[-1L]
  if (length(body) == 0L) abort("file", "There are no records below the header.")
  check_table_widths(grid, body, header, unit)
  grid <- table_rows(grid, body)
  kind <- toupper(sub(":.*", "", header))
  label <- trim_blanks(sub("^[^:]*:", "", header))
  if (!"H" %in% kind) abort("file", "The header has no column `H:`.")
  names <- ifelse(endsWith(kind, "COV") | !is.null(notes), label, make.unique(header))
  names(grid$columns) <- name_columns(names, length(names))
  table <- new_table(grid$columns[header != ""], grid$line, unit)
  if (!is.null(notes)) {
    return(noted_table_histories(table, notes, options))
  }
  headed_table_histories(table, kind[header != ""], label[header != ""], options)
}

#' @param table A table.
#' @param kind,label Character vectors: what comes before and after the colon in each name.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
headed_table_histories <- function(table, kind, label, options) {
  names <- names(table$columns)
  if (!"S" %in% kind) table$columns[["S:"]] <- rep(1, length(table$line))
  counts <- if ("S" %in% kind) names[kind == "S"] else "S:"
  named <- function(of) sum(kind == of) > 1L && is_label_set(setdiff(label[kind == of], ""), sum(kind == of))
  groups <- group_frame(options$groups %||% if (named("S")) label[kind == "S"], length(counts))
  if (any(lengths(groups) != length(counts))) abort("argument", "`groups` must have a row for each column `S:`.")
  if (named("H") && anyNA(years_in_names(label[kind == "H"]))) {
    options$labels <- options$labels %||% if (options$format != "ldld") label[kind == "H"]
  }
  history <- names[kind == "H"]
  if (!named("H") && options$format != "ldld" && length(history) > 1L) options$times <- options$times %||% seq_along(history)
  options$factors <- union(options$factors, names[kind == "$COV"])
  if ("RC" %in% kind) {
    table$columns[[names[kind == "RC"][[1L]]]] <- headed_removals(table, names[kind == "RC"], options)
    options$removed <- names[kind == "RC"]
  }
  if (options$format == "auto") options$format <- "plain"
  grouped_histories(table, history, counts, groups, options)
}

#' Read the column of right-censoring, in which -1 marks a removal
#' @param table A table.
#' @param name Character vector: the columns `RC:`.
#' @param options List: the arguments of `read_histories()`.
#' @return Character vector of "1" for removed and "0".
#' @noRd
headed_removals <- function(table, name, options) {
  if (length(name) > 1L) {
    abort("file", "There are several columns `RC:`. Keep one, or write removals as negative numbers under `S:`.")
  }
  x <- column_numbers(table, name, options)
  if (!all(x %in% -1:1)) abort_cell(table, name, !x %in% -1:1, ", but -1, 0 or 1 is needed.")
  if (is.null(options$removed) && any(x == 1) && !any(x == -1)) {
    abort_cell(
      table, name, x == 1, ", and never the -1 of a removal. If 1 marks removals, give `removed = \"", name,
      "\"`; if there were none, `removed = FALSE`."
    )
  }
  if (!is.null(options$removed) && !isFALSE(options$removed) && !identical(options$removed, name)) {
    abort("argument", "With a column `RC:`, `removed` must be \"", name, "\" or FALSE.")
  }
  ifelse(!isFALSE(options$removed) & x != 0 & x == (if (any(x == -1)) -1 else 1), "1", "0")
}
