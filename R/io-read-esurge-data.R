# From E-SURGE's files of histories to tables. In a headed file, each column's name starts with what it
# holds. A BIOMECO file is a matrix of events and counts below its size.

#' Is each line the header of a headed file?
#' @param lines Character vector.
#' @return Logical vector.
#' @noRd
is_headed_line <- function(lines) {
  grepl("^(?i)\\W*(H|S|RC|COV):", lines, perl = TRUE) & grepl("(?i)(^|[\\s,;\"])H:", lines, perl = TRUE)
}

#' Split a headed file into cells
#' @param parts List from `split_comments()`.
#' @param options List of options.
#' @return A grid, with the file's `comments`.
#' @noRd
headed_grid <- function(parts, options) {
  text <- parts$text
  lines <- first_lines(text, 5000L)
  start <- which(is_headed_line(lines))[[1L]]
  title <- which(has_content(lines))[[1L]]
  if (title < start) {
    inform_data("Left out, as a title: all before line ", start, ", from `", shorten(lines[[title]]), "`.")
    text <- blank_first_lines(text, start - 1L)
  }
  sep <- options$sep %||% find_separator(lines[[start]])
  rows <- trim_blanks(lines[has_content(lines) & seq_along(lines) >= start])
  is_even <- function(sep) length(unique(lengths(strsplit(rows, sep)))) == 1L
  # Tabs are blanks like any other, unless cells are empty or hold spaces.
  spaced <- any(grepl("\t\t|\t[^\t]* [^\t]*\t", lines)) || (is_even("\t") && !is_even("[ \t]+"))
  c(text_grid(text, if (sep == "\t" && !spaced) " " else sep, headed_head), parts["comments"])
}

#' Read the header of a headed file
#' @param grid A grid whose first row is the header.
#' @return Its `head`: the `names` of the columns, and their `line`.
#' @noRd
headed_head <- function(grid) {
  names <- vapply(grid$columns, `[[`, "", 1L)[seq_len(grid$width[[1L]])]
  unknown <- names[names != "" & !grepl("^(?i)(H|S|RC|[$]?COV):", names, perl = TRUE)]
  if (length(unknown) > 0L) {
    abort(
      "file", "The header on ", grid_unit(grid), " ", grid$line[[1L]], " holds `", shorten(unknown[[1L]]),
      "`, but its names must start with `H:`, `S:`, `RC:`, `COV:` or `$COV:`."
    )
  }
  list(names = names, line = grid$line[[1L]])
}

#' Lay out a headed file as a table, with the roles that its header states
#' @param grid A grid.
#' @param options List of options.
#' @return A table.
#' @noRd
headed_table <- function(grid, options) {
  notes <- usable_notes(as.character(grid$comments), options)
  header <- grid$head$names
  grid <- widen_grid(grid, length(header))
  check_table_widths(grid, header)
  columns <- grid$columns[which(header != "")]
  header <- header[header != ""]
  kind <- upper_case(sub(":.*", "", header))
  label <- trim_blanks(sub("^[^:]*:", "", header))
  if (!"H" %in% kind) abort("file", "The header has no column `H:`.")
  names <- name_columns(ifelse(endsWith(kind, "COV") | !is.null(notes), label, make.unique(header)))
  table <- new_table(stats::setNames(columns, names), grid$line, grid_unit(grid))
  labels <- function(of) {
    labels <- label[kind == of]
    if (length(labels) > 1L && is_label_set(setdiff(labels, ""), length(labels))) labels
  }
  counted <- sum(kind == "S")
  table$stated <- list(
    format = "plain", columns = names[kind == "H"], freq = if (counted > 0L) names[kind == "S"] else 1,
    groups = labels("S") %||% if (counted > 1L) counted
  )
  if (!options$format %in% paired_formats && sum(kind == "H") > 1L) {
    if (is.null(labels("H"))) table$stated$times <- seq_len(sum(kind == "H"))
    if (anyNA(years_in_names(as.character(labels("H"))))) table$stated$labels <- labels("H")
  }
  table[c("kind", "factors")] <- list("headed", names[kind == "$COV"])
  table$covariates <- names[endsWith(kind, "COV")]
  table$notes <- notes
  if ("RC" %in% kind) state_removals(table, names[kind == "RC"], options) else table
}

#' Check the column of right-censoring, in which -1 marks a removal
#' @param table A table.
#' @param name Character vector: the columns `RC:`.
#' @param options List of options.
#' @return The table.
#' @noRd
state_removals <- function(table, name, options) {
  if (length(name) > 1L) {
    abort("file", "There are several columns `RC:`. Keep one, or write removals as negative counts.")
  }
  x <- column_numbers(table, name, options)
  check_cells(table, name, !x %in% -1:1, ", but -1, 0 or 1 is needed.")
  check_cells(
    table, name, x == 1 & !any(x == -1) & is.null(options$removed), ", and never the -1 of a removal. If 1 ",
    "marks removals, give ", as_advice(removed = name), "; if there were none, `removed = FALSE`."
  )
  if (!isFALSE(options$removed) && !identical(options$removed %||% name, name)) {
    abort("argument", "With a column `RC:`, `removed` must be \"", name, "\" or FALSE.")
  }
  table$columns[[name]] <- if (!isFALSE(options$removed)) by_value(x, as.character)
  table$stated$removed <- name
  table
}

#' Do lines give a size, and then two files of labels or `$`, above rows of numbers?
#' @param lines Character vector: the first lines of a file that have content.
#' @return Flag.
#' @noRd
is_biomeco_text <- function(lines) {
  length(lines) > 3L && grepl("^\\s*[0-9]+\\s+[0-9]+\\s*$", lines[[1L]]) &&
    all(grepl("^\\s*[^0-9 \t]\\S*\\s*$", lines[2:3])) && grepl("^[-0-9. \t]+$", lines[[4L]])
}

#' Lay out a BIOMECO file as a table, and check its size
#' @param text Text.
#' @return A table without a header, whose last columns are `counted`.
#' @noRd
biomeco_table <- function(text) {
  find_head <- function(top) list(size = as.double(filled_cells(top, 1L)), line = top$line[3L])
  grid <- text_grid(text, " ", find_head)
  table <- grid_table(grid)
  size <- c(length(table$line), length(table$columns))
  if (any(size != grid$head$size)) {
    abort(
      "file", "The first line announces ", grid$head$size[[1L]], " rows of ", grid$head$size[[2L]],
      " columns, but there are ", size[[1L]], " of ", size[[2L]], "."
    )
  }
  c(table, counted = TRUE)
}
