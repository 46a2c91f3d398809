# GEMACO, the language of E-SURGE's phrases: from text to a tree, and from a tree to columns.
#
# A tree is an `operator` with its `parts`, or a `word` with its `sets` of levels, one for each column
# (`NULL` for a column for every level). Saved models hold trees, so this layout is a format.

level_words <- c(f = "rows", to = "columns", t = "times", a = "age classes", g = "groups")
gemaco_words <- c(names(level_words), "from", "i", "firste", "nexte", "others", "xind")
deepest_phrase <- 100L
longest_phrase <- 5000L

#' Parse a phrase
#' @param phrase List of `text` and `place`.
#' @param shortcuts Named list of the same.
#' @return List of the `tree`, with shortcuts written out, and the text of those `shortcuts`, by name.
#' @noRd
parse_phrase <- function(phrase, shortcuts = list()) {
  parsing <- list2env(list(shortcuts = shortcuts, used = character(), n_tokens = 0L))
  tree <- text_tree(phrase, parsing, character(), 0L)
  list(tree = tree, shortcuts = parsing$used)
}

#' @param ... Pieces of a sentence that starts with the phrase.
#' @inheritParams parse_phrase
#' @noRd
refuse_phrase <- function(phrase, ...) {
  abort("formula", "The phrase `", shorten(phrase$text), "` (", phrase$place, ") ", ...)
}

#' The tree of a phrase, or of a shortcut within one
#' @param parsing Environment: the `shortcuts`, those `used`, and the `n_tokens` read so far.
#' @param pending Character vector: the shortcuts being written out.
#' @param depth Integer: the trees around this one.
#' @inheritParams parse_phrase
#' @return A tree.
#' @noRd
text_tree <- function(phrase, parsing, pending, depth) {
  token <- "\\p{L}[\\p{L}0-9_]*(\\s*\\([^()]*\\))?|\\S"
  tokens <- regmatches(phrase$text, gregexpr(token, phrase$text, perl = TRUE))[[1L]]
  parsing$n_tokens <- parsing$n_tokens + length(tokens)
  if (parsing$n_tokens > longest_phrase) refuse_phrase(phrase, "is too long, with its shortcuts written out.")
  if ("*" %in% tokens) refuse_phrase(phrase, "has `*`, which is not read. ", covariate_advice)
  odd <- tokens[!tokens %in% c("+", ".", "&", "[", "]") & !grepl("^\\p{L}", tokens, perl = TRUE)]
  if (length(odd) > 0L) refuse_phrase(phrase, "has a `", odd[[1L]], "` that cannot be read.")
  open <- cumsum((tokens == "[") - (tokens == "]"))
  if (any(open < 0L) || sum(tokens == "[") != sum(tokens == "]")) {
    refuse_phrase(phrase, "has brackets that do not match.")
  }
  token_tree(tokens, list(phrase = phrase, parsing = parsing, pending = pending), depth)
}

covariate_advice <- "Give the phrase without its covariate, and add that with `update(model, s ~ . + rain)`."

#' Split tokens at their loosest operator
#' @param tokens Character vector, whose brackets match.
#' @param source List of the `phrase`, `parsing` and `pending` of `text_tree()`.
#' @inheritParams text_tree
#' @return A tree.
#' @noRd
token_tree <- function(tokens, source, depth) {
  refuse <- function(...) refuse_phrase(source$phrase, ...)
  n <- length(tokens)
  if (n == 0L) refuse("lacks a term.")
  if (depth > deepest_phrase) refuse("has too many brackets within brackets.")
  outside <- cumsum((tokens == "[") - (tokens == "]")) == 0L
  operators <- intersect(c("+", ".", "&"), tokens[outside])
  if (length(operators) == 0L) {
    if (any(outside[-n])) refuse("lacks an operator after `", tokens[outside][[1L]], "`.")
    if (n == 1L) {
      return(word_tree(tokens, source, depth))
    }
    return(token_tree(tokens[-c(1L, n)], source, depth + 1L))
  }
  if ("&" %in% operators && length(operators) > 1L) {
    refuse("has `&` beside `", operators[[1L]], "`. Show with brackets which comes first.")
  }
  cut <- outside & tokens == operators[[1L]]
  parts <- lapply(0:sum(cut), function(k) token_tree(tokens[!cut & cumsum(cut) == k], source, depth + 1L))
  if (operators[[1L]] == "&" && !all(vapply(parts, is_one_column, NA))) {
    refuse("has `&` beside a term of several columns. It is read only between single columns.")
  }
  list(operator = operators[[1L]], parts = parts)
}

#' @param tree A tree.
#' @return Flag: is it one column, whatever the data?
#' @noRd
is_one_column <- function(tree) {
  if (is.null(tree$operator)) {
    return(!tree$word %in% names(level_words) || length(tree$sets) == 1L)
  }
  tree$operator != "+" && all(vapply(tree$parts, is_one_column, NA))
}

#' @param token String: a word, maybe with levels in parentheses.
#' @inheritParams token_tree
#' @return A tree.
#' @noRd
word_tree <- function(token, source, depth) {
  refuse <- function(...) refuse_phrase(source$phrase, "has `", shorten(token), "`", ...)
  word <- sub("(?s)\\s*\\(.*", "", token, perl = TRUE)
  if (word %in% names(source$parsing$shortcuts)) {
    if (word %in% gemaco_words) refuse(", which is both a keyword and a shortcut.")
    if (word != token) refuse(": the levels of a shortcut are not read.")
    if (word %in% source$pending) refuse(", a shortcut that stands within itself.")
    return(shortcut_tree(word, source, depth))
  }
  if (!word %in% gemaco_words) {
    refuse(
      ", which is not read. The keywords are ", listed(gemaco_words, 20L), ". If it is a shortcut, give ",
      "`shortcuts`. Cohorts, covariates and random effects can be added as formulas, with update()."
    )
  }
  keyword <- if (word == "from") "f" else word
  if (word == token) {
    return(list(word = keyword))
  }
  if (!keyword %in% names(level_words)) refuse(": `", word, "` is read only without levels.")
  list(word = keyword, sets = level_sets(sub("^[^(]*\\(([^)]*)\\)$", "\\1", token), refuse))
}

#' @param text String such as `"1 2, 3"`.
#' @param refuse Function of the end of a message.
#' @return List of integer vectors.
#' @noRd
level_sets <- function(text, refuse) {
  if (grepl("[:_]", text)) {
    refuse(": ranges are not read. List the levels, with commas between columns and blanks within one.")
  }
  sets <- strsplit(trim_blanks(strsplit(paste0(text, " "), ",", fixed = TRUE)[[1L]]), "\\s+", perl = TRUE)
  if (any(lengths(sets) == 0L) || !all(grepl("^[1-9][0-9]{0,4}$", unlist(sets)))) {
    refuse(", but levels are whole numbers from 1, with commas or blanks between them.")
  }
  lapply(sets, as.integer)
}

#' @param name String: a shortcut, which may be defined in several places.
#' @inheritParams token_tree
#' @return A tree.
#' @noRd
shortcut_tree <- function(name, source, depth) {
  parsing <- source$parsing
  given <- unname(parsing$shortcuts[names(parsing$shortcuts) == name])
  given <- given[!duplicated(vapply(given, `[[`, "", "text"))]
  trees <- lapply(given, text_tree, parsing, c(source$pending, name), depth + 1L)
  if (length(unique(trees)) > 1L) {
    places <- vapply(given[!duplicated(trees)], `[[`, "", "place")
    refuse_phrase(source$phrase, "has `", name, "`, which differs between ", listed(places, quote = ""), ".")
  }
  parsing$used[[name]] <- tree_text(trees[[1L]])
  trees[[1L]]
}

#' Write a tree as a phrase
#' @param inner Flag: is it a part of another?
#' @inheritParams is_one_column
#' @return String.
#' @noRd
tree_text <- function(tree, inner = FALSE) {
  if (is.null(tree$operator)) {
    levels <- paste(vapply(tree$sets, paste, "", collapse = " "), collapse = ",")
    return(if (nzchar(levels)) paste0(tree$word, "(", levels, ")") else tree$word)
  }
  text <- paste(vapply(tree$parts, tree_text, "", TRUE), collapse = tree$operator)
  if (inner) paste0("[", text, "]") else text
}

#' The uses that a tree makes of some keywords
#' @param words Character vector.
#' @inheritParams is_one_column
#' @return List of trees, each a word.
#' @noRd
tree_words <- function(tree, words) {
  if (is.null(tree$operator)) {
    return(if (tree$word %in% words) list(tree) else list())
  }
  do.call(c, lapply(tree$parts, tree_words, words))
}

#' The levels that a tree lists for a keyword
#' @param word String.
#' @inheritParams is_one_column
#' @return Integer vector, with `NA` if the word also stands for all its levels.
#' @noRd
tree_levels <- function(tree, word) {
  unique(as.integer(unlist(lapply(tree_words(tree, word), function(use) use$sets %||% NA))))
}

#' The columns of a tree. `others` may only be the last term of the whole
#' @param at Data frame: the level of each of `level_words` that the tree uses. `a` also tells `firste`.
#' @param levels Named list of integer vectors: all the levels of those words.
#' @inheritParams is_one_column
#' @return Double matrix with a row for each of `at`, and named columns.
#' @noRd
tree_columns <- function(tree, at, levels) {
  one_column <- function(x) matrix(as.double(x), nrow(at), 1L, dimnames = list(NULL, tree_text(tree, TRUE)))
  if (is.null(tree$operator)) {
    if (!tree$word %in% names(level_words)) {
      return(one_column(switch(tree$word, firste = at$a == 1L, nexte = at$a > 1L, TRUE)))
    }
    sets <- tree$sets %||% as.list(levels[[tree$word]])
    check_limit(length(sets) * as.double(nrow(at)), "cells")
    x <- vapply(sets, function(set) as.double(at[[tree$word]] %in% set), double(nrow(at)))
    names <- paste0(tree$word, "(", vapply(sets, paste, "", collapse = " "), ")")
    return(matrix(x, nrow(at), dimnames = list(NULL, names)))
  }
  x <- tree_columns(tree$parts[[1L]], at, levels)
  for (part in tree$parts[-1L]) {
    y <- tree_columns(part, at, levels)
    if (identical(part$word, "others")) y[rowSums(x) > 0] <- 0
    width <- if (tree$operator == ".") as.double(ncol(x)) * ncol(y) else as.double(ncol(x)) + ncol(y)
    check_limit(width, "columns")
    check_limit(width * nrow(at), "cells")
    x <- switch(tree$operator, "+" = cbind(x, y), "&" = one_column(x + y), "." = column_products(x, y, "."))
  }
  x
}
