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

#' @param blocks Blocks.
#' @param options List: the arguments of `read_histories()`.
#' @return A grid, with the file's comments as `comment`.
#' @noRd
headed_grid <- function(blocks, options) {
  blocks <- strip_long_comments(blocks)
  comment <- line_comments(blocks)
  blocks <- strip_comments(blocks)
  lines <- first_lines(blocks, sniffed_lines)
  start <- which(is_headed_line(lines))[[1L]]
  title <- which(has_content(lines))[[1L]]
  if (title < start) {
    inform_data("Left out, as a title: all before line ", start, ", from `", shorten(lines[[title]]), "`.")
    blocks <- blank_first_lines(blocks, start - 1L)
  }
  sep <- options$sep %||% find_separator(lines[[start]])
  if (sep == "\t" && !any(grepl("\t\t|\t[^\t]* [^\t]*\t", lines))) sep <- " "
  grid <- text_grid(blocks, sep, headed_head)
  grid$comment <- comment[!is.na(comment)]
  grid
}

#' @param grid A grid whose first row is the header.
#' @return Its `head`: the `names` of the columns, and their `line`.
#' @noRd
headed_head <- function(grid) {
  names <- vapply(grid$columns, `[[`, "", 1L)[seq_len(grid$width[[1L]])]
  unknown <- names[names != "" & !grepl(headed_prefix, names, perl = TRUE)]
  if (length(unknown) > 0L) {
    abort(
      "file", "The header on ", grid_unit(grid), " ", grid$line[[1L]], " holds `", shorten(unknown[[1L]]),
      "`, but its names must start with `H:`, `S:`, `RC:`, `COV:` or `$COV:`."
    )
  }
  list(names = names, line = grid$line[[1L]])
}

#' @param grid A grid.
#' @param options List: the arguments of `read_histories()`.
#' @return Histories.
#' @noRd
headed_histories <- function(grid, options) {
  check_options_apply(options, "headed", "an E-SURGE headed file")
  notes <- usable_notes(as.character(grid$comment), options)
  header <- grid$head$names
  grid <- widen_grid(grid, length(header))
  check_table_widths(grid, header)
  grid$columns <- grid$columns[seq_along(header)]
  kind <- toupper(sub(":.*", "", header))
  label <- trim_blanks(sub("^[^:]*:", "", header))
  if (!"H" %in% kind) abort("file", "The header has no column `H:`.")
  names <- ifelse(endsWith(kind, "COV") | !is.null(notes), label, make.unique(header))
  names(grid$columns) <- name_columns(names, length(names))
  table <- new_table(grid$columns[header != ""], grid$line, grid_unit(grid))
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
  if (any(lengths(groups) != length(counts))) {
    abort("argument", "`groups` must have a row for each column `S:`.")
  }
  if (named("H") && anyNA(years_in_names(label[kind == "H"]))) {
    options$labels <- options$labels %||% if (options$format != "ldld") label[kind == "H"]
  }
  history <- names[kind == "H"]
  if (!named("H") && options$format != "ldld" && length(history) > 1L) {
    options$times <- options$times %||% seq_along(history)
  }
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
    abort(
      "file", "There are several columns `RC:`. Keep one, or write removals as negative numbers under `S:`."
    )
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
