# Histories as notes (see io-notes.R) and columns of text.

#' Write numbers without losing digits
#' @param x Numeric vector.
#' @return Character vector: the shortest of 15 and 17 digits that reads back the same.
#' @noRd
exact_text <- function(x) {
  by_value(as.double(x), function(values) {
    text <- sprintf("%.15g", values)
    known <- which(is.finite(values))
    rough <- known[as.double(text[known]) != values[known]]
    text[rough] <- sprintf("%.17g", values[rough])
    replace(text, text == "NA", NA)
  })
}

#' Write a covariate as text
#' @param x A covariate.
#' @return Character vector, `NA` where missing.
#' @noRd
covariate_text <- function(x) if (is.numeric(x)) exact_text(x) else as.character(x)

#' Write the counts of the records
#' @param data Histories.
#' @return Character vector: the frequencies, negative for removals.
#' @noRd
frequency_text <- function(data) paste0(c("", "-")[data$removed + 1L], exact_text(data$freq))

#' Note all that is needed to read histories back
#' @param data Histories.
#' @param codes Character vector: how each event is written.
#' @param as_numbers Flag: will text be written as the number of its level?
#' @return Notes.
#' @noRd
histories_notes <- function(data, codes, as_numbers = FALSE) {
  covariates <- all_covariates(data)
  has <- c(id = !is.null(data$id), age = any(data$age != 0), unlist(unclass(data)[c("m_array", "gaps_kept")]))
  list(
    times = exact_text(data$times), labels = data$labels, events = data$event_labels, codes = codes,
    has = c(names(which(has)), if (!is.na(data$unit)) data$unit),
    covariates = unname(Map(covariate_note, covariates, names(covariates), covariate_kinds(data), as_numbers))
  )
}

#' Note the type and the levels of one covariate
#' @param x A covariate.
#' @param name,kind Strings.
#' @param as_numbers Flag: will text be written as the number of its level?
#' @return List: one of the `covariates` of notes.
#' @noRd
covariate_note <- function(x, name, kind, as_numbers) {
  classed <- intersect(class(x), c("ordered", "factor", "Date"))
  if (length(classed) == 0L && length(setdiff(oldClass(x), "AsIs")) > 0L) {
    abort(
      "data", "The covariate `", name, "` is of class `", class(x)[[1L]], "`. Make it numbers, dates or text."
    )
  }
  levels <- if (is.character(x) && as_numbers) sort(unique(as.vector(x)), method = "radix") else levels(x)
  values <- if (kind == "occasion") covariate_text(x)
  list(kind = kind, name = name, type = c(classed, typeof(x))[[1L]], levels = levels, values = values)
}

#' Write the age and the covariates of each record
#' @param data Histories.
#' @param notes Their notes.
#' @param write Function from a vector and its note to text.
#' @return List of character vectors: the age, then the columns of the covariates.
#' @noRd
covariate_cells <- function(data, notes, write) {
  columns <- Map(function(x, note) {
    switch(note$kind,
      animal = list(write(x, note)),
      varying = lapply(seq_len(ncol(x)), function(j) write(x[, j], note))
    )
  }, unname(all_covariates(data)), notes$covariates)
  c(if ("age" %in% notes$has) list(exact_text(data$age)), unlist(columns, recursive = FALSE))
}

#' Wrap words into comments
#' @param words Character vector that cannot end a comment.
#' @param prefix String that starts each comment.
#' @return Character vector: comments of one line each.
#' @noRd
comment_lines <- function(words, prefix = "") {
  line <- cumsum(nchar(words) + 1) %/% 100
  paste0("/* ", prefix, vapply(split(words, line), paste, "", collapse = " ", USE.NAMES = FALSE), " */")
}

#' Say which events were written as other symbols
#' @param labels,codes Character vectors.
#' @noRd
report_event_codes <- function(labels, codes) {
  if (!identical(labels, codes)) {
    inform_data("Events were written as: ", listed(paste0(codes, " for `", labels, "`")[-1L], 12L, ""), ".")
  }
}
