# Files longer than the part from which the layout is judged.
n_rows <- 6000L
padding <- strrep("x", 45L)
row_ids <- sprintf("r%05d", seq_len(n_rows))

test_that("a long table keeps its rows and its line numbers", {
  lines <- c("id,ch,note,sex", paste0(row_ids, ",", rep_len(c("101", "011"), n_rows), ",", padding, ",F"))
  join <- 5000L
  lines[join + -1:2] <- sub(padding, paste0("\"a\r\n", padding, "\""), lines[join + -1:2])
  lines[n_rows] <- sub(padding, "caf\u00e9", lines[n_rows])
  data <- suppressMessages(read_histories(saved_file(lines, eol = "\r\n", encoding = "latin1")))
  expect_identical(data$id, row_ids)
  expect_identical(data$events[, 1], rep_len(1:0, n_rows))
  expect_identical(
    as.character(data$animals$note[c(join, n_rows - 1L)]), c(paste0("a\n", padding), "caf\u00e9")
  )
  expect_refusal(read_saved(c(lines, "", "z,1?1,x,F")), paste("line", n_rows + 7L))
  expect_refusal(read_histories(saved_file(lines, "z,\001", eol = "\r")), paste("Line", n_rows + 6L))
})

test_that("a comment may span thousands of lines", {
  records <- paste0("/* ", row_ids, padding, " */ 101 2;")
  expect_identical(read_saved(records)$id, paste0(row_ids, padding))
  lines <- c("011 1;", "/* set aside:", rep(paste("111 1;", padding, padding), n_rows), "*/ 110 3;")
  expect_identical(shown_records(read_saved(lines)), c("011 1", "110 3"))
  expect_refusal(read_saved(c(lines, "101 x;")), paste("line", n_rows + 4L))
})

test_that("text that write.table() quotes comes back, whatever the separator", {
  set.seed(2)
  texts <- c("a b", "a, b", "x;y", "a|b", "say \"hi\"", "d'Arc", "c:\\", "#7", "caf\u00e9", "two\n\nlines")
  for (sep in separators) {
    frame <- data.frame(note = sample(texts[seq_len(9 + (sep != " "))], 40, TRUE), ch = c("101", "011"))
    quoted <- lapply(frame, function(x) paste0("\"", gsub("\"", "\"\"", x), "\""))
    data <- read_saved(c(paste("note", "ch", sep = sep), do.call(paste, c(quoted, sep = sep))), sep = sep)
    expect_identical(as.character(data$note), frame$note)
    expect_identical(as.data.frame(data)$ch, frame$ch)
  }
  hollow <- c("ch,note", "101,\"a", "\"", "\"\",\"\"", "011,b")
  expect_identical(levels(read_saved(hollow)$note), c("a", "b"))
})

test_that("the padding of old DOS files is ignored", {
  records <- charToRaw("101 3;\r\n011 2;\r\n")
  for (padding in list(26, rep(26, 40), c(26, 0, 0, 26))) {
    expect_identical(shown_records(read_saved(c(records, as.raw(padding)))), c("101 3", "011 2"))
  }
})

test_that("full-width characters, the minus sign and loose accents take their usual form in any locale", {
  path <- saved_file(
    "ch,x,site", "\uff11\uff10\uff11,\u22121\uff0e5,\uff21\uff5a", "011,\uff0d2,E\u0301c\u030c"
  )
  before <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", before))
  for (locale in c(before, "C")) {
    Sys.setlocale("LC_CTYPE", locale)
    data <- suppressMessages(read_histories(path))
    expect_identical(shown_records(data), c("101 1", "011 1"))
    expect_identical(data$x, c(-1.5, -2))
    expect_identical(levels(data$site), c("Az", "\u00c9\u010d"))
  }
})
