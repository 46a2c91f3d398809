# From the bytes of a file to "text": one string of clean UTF-8, in which every line ends in a line feed.
# R's garbage collector visits every string, so a string per line would double the time of a large file.

#' Read a whole file
#' @param path String.
#' @return Raw vector.
#' @noRd
read_bytes <- function(path) {
  if (dir.exists(path)) abort("file", "This is a folder, not a file.")
  if (!file.exists(path)) abort("file", "There is no such file. The working directory is `", getwd(), "`.")
  size <- file.size(path)
  if (size >= .Machine$integer.max) abort("limit", "The limit on the size of a file is 2 GB.")
  with_file_errors(readBin(normalizePath(path), "raw", size), "The file cannot be opened: ")
}

#' Turn the errors and warnings of other people's code into errors of kind "file"
#' @param code Code.
#' @param ... The start of the message.
#' @return The value of `code`.
#' @noRd
with_file_errors <- function(code, ...) {
  refuse <- function(problem) abort("file", ..., conditionMessage(problem))
  tryCatch(code, error = refuse, warning = refuse)
}

#' Does a file start with some bytes?
#' @param bytes Raw vector.
#' @param ... Byte values.
#' @return Flag.
#' @noRd
starts_with_bytes <- function(bytes, ...) identical(utils::head(bytes, length(c(...))), as.raw(c(...)))

#' The encoding that a file shows by its byte-order mark, or by the zeros of UTF-16
#' @param bytes Raw vector.
#' @return String, or `NULL`.
#' @noRd
marked_encoding <- function(bytes) {
  marks <- list(
    "UTF-8" = c(0xef, 0xbb, 0xbf), "UTF-32LE" = c(0xff, 0xfe, 0, 0), "UTF-32BE" = c(0, 0, 0xfe, 0xff),
    "UTF-16LE" = c(0xff, 0xfe), "UTF-16BE" = c(0xfe, 0xff)
  )
  found <- vapply(marks, starts_with_bytes, NA, bytes = bytes)
  if (any(found)) {
    return(names(marks)[found][[1L]])
  }
  pairs <- min(length(bytes) %/% 2L, 500L)
  zeros <- rowSums(matrix(bytes[seq_len(2L * pairs)] == 0, 2L))
  if (min(zeros) == 0 && max(zeros) > 0.7 * pairs) c("UTF-16BE", "UTF-16LE")[[which.max(zeros)]]
}

#' Turn the bytes of a file into clean text
#' @param bytes Raw vector: a text file.
#' @param encoding String, or `NULL` to find it out.
#' @return Text.
#' @noRd
decode_text <- function(bytes, encoding) {
  marked <- marked_encoding(bytes)
  encoding <- marked %||% encoding
  if (!is.null(encoding) && encoding != "UTF-8") bytes <- convert_bytes(bytes, encoding)
  if (mean(c(utils::head(bytes, 2000L) < as.raw(9L), FALSE)) > 0.2 || starts_with_bytes(bytes, 0x1f, 0x8b)) {
    abort("file", "This is neither a text file nor an Excel workbook. Unpack it, or save it as CSV.")
  }
  if (length(grepRaw(as.raw(0L), bytes, fixed = TRUE)) > 0L) bytes[bytes == 0] <- charToRaw(" ")
  feed <- charToRaw("\n")
  text <- rawToChar(if (identical(bytes[length(bytes)], feed)) bytes else c(bytes, feed))
  if (text_holds(text, "\r")) text <- replace_bytes(text, "\r\n?", "\n")
  # Control characters, and the first bytes of those that tidy_characters() changes.
  untidy <- "[\\x01-\\x08\\x0b-\\x1f\\x7f\\xcc\\xef]|\\xc2\\xa0|\\xe2[\\x80\\x81\\x88]|\\xe3\\x80\\x80"
  if (!is.null(marked)) text <- sub("^\\xef\\xbb\\xbf", "", text, perl = TRUE, useBytes = TRUE)
  if (validUTF8(text) && !text_holds(text, untidy)) {
    return(text)
  }
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1L]]
  odd <- which(grepl("[^\t -~]", lines, perl = TRUE, useBytes = TRUE))
  lines[odd] <- tidy_characters(as_utf8(lines[odd], odd, encoding), odd)
  paste(c(lines, ""), collapse = "\n")
}

#' Search text by bytes; `^` and `$` match at the ends of lines
#' @param text Text.
#' @param pattern Regular expression in ASCII.
#' @return Flag.
#' @noRd
text_holds <- function(text, pattern) grepl(paste0("(*LF)(?m)", pattern), text, perl = TRUE, useBytes = TRUE)

#' Replace by bytes: by characters, the time would grow with the square of the length
#' @inheritParams text_holds
#' @param replacement String.
#' @return Text.
#' @noRd
replace_bytes <- function(text, pattern, replacement) {
  gsub(paste0("(*LF)(?m)", pattern), replacement, text, perl = TRUE, useBytes = TRUE)
}

#' Call one of R's readers on text
#' @param text Text.
#' @param read Function of a connection and `...`.
#' @noRd
read_from <- function(text, read, ...) {
  connection <- textConnection(text, name = "text", encoding = "bytes")
  on.exit(close(connection))
  read(connection, ...)
}

#' Split the start of a text into lines
#' @param text Text.
#' @param n Number.
#' @return Character vector: at most the first `n` lines.
#' @noRd
first_lines <- function(text, n) read_from(text, readLines, n, encoding = "UTF-8")

#' Find where the lines of a text end
#' @param text Text.
#' @return Integer vector: the byte that ends each line.
#' @noRd
line_ends <- function(text) grepRaw("\n", charToRaw(text), fixed = TRUE, all = TRUE)

#' Empty the first lines, so that the others keep their numbers
#' @inheritParams first_lines
#' @return Text.
#' @noRd
blank_first_lines <- function(text, n) {
  if (n == 0L) {
    return(text)
  }
  ends <- utils::head(line_ends(text), n)
  paste0(strrep("\n", length(ends)), rawToChar(charToRaw(text)[-seq_len(max(ends))]), "\n")
}

#' Take out the `/* comments */` of MARK and E-SURGE
#' @param text Text.
#' @param strict Flag: refuse a comment that never ends?
#' @return List of the `text`, and of the `comments` that stay within a `line`.
#' @noRd
split_comments <- function(text, strict = TRUE) {
  start <- gregexpr("(?s)/\\*[ \t]*+(.*?)[ \t]*(?:\\*/|\\z)", text, perl = TRUE, useBytes = TRUE)[[1L]]
  if (start[[1L]] < 0L) {
    return(list(text = text, line = integer(), comments = character()))
  }
  size <- attr(start, "match.length")
  bytes <- charToRaw(text)
  ends <- grepRaw("\n", bytes, fixed = TRUE, all = TRUE)
  line <- findInterval(start, ends) + 1L
  if (strict && max(start + size) > length(bytes)) {
    abort("file", "The comment that opens on line ", max(line), " has no closing `*/`.")
  }
  short <- which(start + size <= ends[line])
  for (i in split(seq_along(start), cumsum(size) %/% 1000000L)) {
    bytes[sequence(size[i], start[i])] <- charToRaw(" ")
  }
  bytes[ends] <- charToRaw("\n")
  first <- attr(start, "capture.start")[short]
  last <- first + attr(start, "capture.length")[short] - 1L
  list(text = rawToChar(bytes), line = line[short], comments = text_pieces(text, first, last))
}

#' Cut pieces out of a text by their bytes
#' @param text Text.
#' @param first,last Integer vectors: bytes.
#' @return Character vector.
#' @noRd
text_pieces <- function(text, first, last) {
  `Encoding<-`(substr(rep(`Encoding<-`(text, "bytes"), length(first)), first, last), "UTF-8")
}

#' Convert a file from a known encoding
#' @param bytes Raw vector.
#' @param encoding String.
#' @return Raw vector in UTF-8; what cannot be converted becomes a byte that is invalid there.
#' @noRd
convert_bytes <- function(bytes, encoding) {
  invalid <- rawToChar(as.raw(0xff))
  tryCatch(
    iconv(list(bytes), encoding, "UTF-8", sub = invalid, toRaw = TRUE)[[1L]],
    error = function(e) abort("argument", "The `encoding` \"", encoding, "\" is not known: see iconvlist().")
  )
}

#' Read lines as UTF-8 or, where they look Western European, as Latin-1
#' @param lines Character vector of bytes.
#' @param line Integer vector: their numbers.
#' @param encoding String if the encoding is known, or `NULL`.
#' @return Character vector marked as UTF-8.
#' @noRd
as_utf8 <- function(lines, line, encoding) {
  invalid <- which(!validUTF8(lines))
  Encoding(lines) <- "UTF-8"
  if (length(invalid) == 0L) {
    return(lines)
  }
  western <- iconv(lines[invalid], "CP1252", "UTF-8")
  foreign <- grepl("[\\x80-\\xff]{3}|[\\xc2\\xc3][\\x80-\\xbf]", lines[invalid], perl = TRUE, useBytes = TRUE)
  bad <- invalid[foreign | is.na(western) | !is.null(encoding)]
  if (length(bad) > 0L) {
    abort(
      "file", "Line ", line[[bad[[1L]]]], ", `", shorten(lines[[bad[[1L]]]]), "`, is not valid ",
      encoding %||% "UTF-8", " text. Give the file's `encoding`, such as \"CP1252\", \"CP1251\" or \"GBK\"."
    )
  }
  inform_data(
    "Line ", line[[invalid[[1L]]]], " is not UTF-8 and was read as Latin-1: `", shorten(western[[1L]]),
    "`. If that looks wrong, give `encoding`."
  )
  lines[invalid] <- western
  lines
}

#' Give one form to characters that look alike, and refuse control characters
#' @param lines Character vector in UTF-8.
#' @param line Integer vector: their numbers.
#' @return Character vector.
#' @noRd
tidy_characters <- function(lines, line) {
  lines <- gsub("[\ufeff\u200b\u2060\ufffe\uffff]|\u001a[\u001a ]*$", "", lines, perl = TRUE)
  lines <- gsub("[\f\v\u00a0\u2000-\u200a\u202f\u3000]", " ", lines, perl = TRUE)
  bad <- which(grepl("[\001-\010\016-\037\177]", lines, perl = TRUE))
  if (length(bad) > 0L) {
    abort(
      "file", "Line ", line[[bad[[1L]]]], ", `", encodeString(shorten(lines[[bad[[1L]]]])),
      "`, holds a control character. Is this a text file?"
    )
  }
  # Full-width points, digits and letters, and the minus sign.
  wide <- grepl("[\u2212\uff01-\uff5e]", lines, perl = TRUE)
  lines[wide] <- chartr("\uff0e\uff10-\uff19\uff21-\uff3a\uff41-\uff5a", ".0-9A-Za-z", lines[wide])
  lines[wide] <- gsub("[\u2212\uff0d]", "-", lines[wide], perl = TRUE)
  apart <- grepl("[\u0300-\u0327]", lines, perl = TRUE)
  if (any(apart)) lines[apart] <- compose_accents(lines[apart])
  lines
}

#' Join Latin letters and the accents that macOS stores apart from them
#' @param lines Character vector.
#' @return Character vector.
#' @noRd
compose_accents <- function(lines) {
  accents <- list(
    list(0x300, "aeiou", c(0xe0, 0xe8, 0xec, 0xf2, 0xf9)),
    list(0x301, "aeiouycnsz", c(0xe1, 0xe9, 0xed, 0xf3, 0xfa, 0xfd, 0x107, 0x144, 0x15b, 0x17a)),
    list(0x302, "aeiou", c(0xe2, 0xea, 0xee, 0xf4, 0xfb)),
    list(0x303, "ano", c(0xe3, 0xf1, 0xf5)),
    list(0x308, "aeiou", c(0xe4, 0xeb, 0xef, 0xf6, 0xfc)),
    list(0x30a, "au", c(0xe5, 0x16f)),
    list(0x30c, "cenrsz", c(0x10d, 0x11b, 0x148, 0x159, 0x161, 0x17e)),
    list(0x327, "cs", c(0xe7, 0x15f))
  )
  for (accent in accents) {
    small <- accent[[3L]]
    from <- paste0(unlist(strsplit(c(accent[[2L]], upper_case(accent[[2L]])), "")), intToUtf8(accent[[1L]]))
    to <- intToUtf8(c(small, small - ifelse(small < 0x100, 32L, 1L)), TRUE)
    for (i in seq_along(from)) lines <- gsub(from[[i]], to[[i]], lines, fixed = TRUE)
  }
  lines
}
