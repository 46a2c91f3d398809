#' Read capture histories from a file
#'
#' Opens a MARK .inp file, an E-SURGE file, delimited text or an Excel workbook. The
#' contents decide which it is, not the extension.
#'
#' A read shows what it took each column for, and why. If the file could be read in
#' another way that changes the results, a warning or an error gives the argument that
#' settles it. [histories_spec()] explains these guesses, and lets you correct and keep
#' them. What is left out or merged is reported in a message.
#'
#' In every format, event `0` is "not seen", `.` or `NA` is "not sampled", and a
#' negative frequency is a removal at the last capture.
#'
#' @section MARK .inp files:
#' ```
#' /* A7 */ 1101.1   1  0   12.5;
#' /* B2 */ 0110A0   0 -1   14.0;
#' ```
#' A record is a history, a frequency for each group, any covariates, and a
#' semicolon. With more than one number after the history, give `groups`,
#' `covariates` or both. Each frequency other than 0 becomes a record, with its group
#' in the factor `group`. If every record has a comment on its line, the comments are
#' the ids.
#'
#' The files that RMark writes for MARK need no arguments. Their statements `proc
#' chmatrix`, `time interval`, `glabel` and `icovariates` give the layout, times, groups
#' and covariates, and the models that follow the histories are skipped.
#'
#' A *recovery matrix* (`recovery matrix group=1;`) is read as an m-array of dead
#' recoveries.
#'
#' @section Live-dead pairs:
#' With `format = "ldld"`, K pairs become K + 1 occasions. Event 1 is "alive", and
#' event 2 is "found dead", at the occasion that ends the interval of death: `101100`
#' becomes `1120`. If the histories make sense both as pairs and as plain
#' occasions, you are asked for `format`.
#'
#' No live animal is sought at the added occasion. The covariate of occasions
#' `live_sampled` records this, and the ready-made models fix `p` at 0 there. Give a model of
#' your own `fixed(p = 0, where = !live_sampled)`.
#'
#' @section Known fates:
#' With `format = "known_fate"`, each interval is a pair: `10` if the animal lived through
#' it, `11` if it died, and `00` if it was not followed. K pairs become K + 1 occasions, with
#' the events 1 (alive) and 2 (dead), for [model_known_fate()]. An animal that is lost from
#' view is marked as removed.
#'
#' An animal that is followed again after a break gets a record for each spell, with the same
#' id, so that the break does not count as survived. The covariate `tracking_spell` numbers them.
#'
#' MARK's totals (`known fate group=1;`, then the animals followed and the deaths in each
#' interval) need no `format`. Like an m-array, they do not follow animals from one interval to the next.
#'
#' @section Nests:
#' ```
#' FirstFound,LastPresent,LastChecked,Fate,AgeFound
#' 5,12,16,1,3
#' ```
#' With `format = "nest"`, a row gives the day that a nest was found, the last day that it was
#' active, the last day that it was checked, and its fate: 0 for a success and 1 for a failure.
#' The days may be dates. A table has RMark's names, as above, or `columns` names those four. MARK's
#' file has them in that order, then a frequency and any `covariates`.
#'
#' Each day from day 1 becomes an occasion, for [model_nest()]; `n_occasions` makes the season longer.
#' `Age` in formulas is the age of the nest if there is a column `AgeFound` or `AgeDay1`, or if you
#' give the `age` when found. Otherwise it counts the days since the nest was found.
#'
#' @section E-SURGE's files:
#' ```
#' H:2001 H:2002 H:2003 S: RC: $COV:sex COV:mass
#' 1      0      2      4  0   male     12.5
#' ```
#' In a *headed* file, `H:` is an occasion or the whole history. `S:` is a frequency;
#' several are groups. Under `RC:`, -1 is a removal. `COV:` is a number and `$COV:` a factor.
#'
#' A *BIOMECO* file starts with its numbers of rows and columns, and two lines that hold
#' `$`. Each row has the events and then a count for each of the `groups`.
#'
#' @section Tables with a row per record:
#' ```
#' ring,2001,2002,2003,sex        ch,freq,sex
#' A7,1,0,2,F                     0110,4,F
#' ```
#' The events are in one column of whole histories, as in RMark and marked, or in a
#' family of numbered columns such as `y1`, `y2`. A table of nothing but events needs no
#' header; columns without a name are `V1`, `V2` and so on. Otherwise give `columns`.
#' Years, dates or months (`Apr2019`) in the names set the order and the `times`.
#'
#' Cells may hold `yes` and `no`. A negative event, such as -1, is a removal at that
#' capture. If another code than 0 means "not seen", name it in `unseen`.
#'
#' The names `id`, `ring`, `band`, `tag`, `freq`, `removed` and `initial_age` suggest those
#' roles, and row names from `write.csv()` are ids. Other columns are covariates: numbers,
#' flags or factors. With a column of counts for each group, give them all as `freq`.
#'
#' A spreadsheet that takes histories for numbers drops their leading zeros. This
#' is noticed when their lengths differ, and `n_occasions` puts the zeros back.
#' Beyond 15 digits the history itself is lost, and the file is refused.
#'
#' @section Field records:
#' ```
#' ring,date,event,sex
#' A7,2001-05-13,alive,F
#' A7,2002-11-02,shot,F
#' ```
#' A row is one encounter: an animal, a date or year, and an event (1 if there is no
#' such column). A date may be in three columns, of the day, month and year.
#' `breaks` bins dates into occasions. Years and numbered occasions need no `breaks`:
#' each whole number from the first to the last is an occasion, unless `times` lists them.
#'
#' Ringing and recoveries may be in separate files, as in
#' `path = c(ringed = "ringing.csv", found = "recoveries.csv")`. A file without a column
#' of events takes its name there as its event. Animals are matched by their ids, and
#' the columns may have other names and dates other forms in each file.
#'
#' An event named in `dead` goes to the *next* occasion, which ends the interval of
#' death, so let each occasion start when the season of live encounters does. Deaths
#' in the last occasion get an added one, as with live-dead pairs.
#'
#' Repeats of an event within an occasion are merged and counted. Different events
#' within an occasion, encounters after a death or removal, and encounters outside
#' the occasions are errors, until `conflicts`, `drop_after_death` and `drop_outside`
#' say what to do. The `age` is that of an animal's earliest record. Another column becomes a
#' covariate by animal if it never changes within one, and by animal and occasion if it does.
#'
#' @section M-arrays:
#' ```
#' release_year,age,released,encounter_year,resighted,shot
#' 2001,juvenile,120,2002,14,9
#'
#' release_year,released,2002,2003
#' 2001,120,14,5
#' ```
#' The long form has a row per release and occasion of the next encounter, and a
#' column of counts for each kind of encounter. Event 1 is the live kind (named
#' `alive`, `resighted` or `recaptured`), and the causes of death that `dead` names are 2, 3
#' and so on. The wide form has a column per occasion and needs `dead = TRUE` or
#' `FALSE`; a column `never` may replace `released`. In either, a column `cause` may
#' give the kind of each row, and columns of text set releases apart as covariates.
#'
#' Each cell becomes a history that ends at its encounter, removed if alive. This
#' keeps the likelihood of any model in which animals have no hidden differences. The
#' histories remember that they are releases and not whole animals. They are refused
#' for abundance, seniority, population growth, lifetime success, hidden classes,
#' effects of animals, cohorts, and ages that the rows do not tell apart.
#'
#' @section Text as people save it:
#' * **Encodings:** UTF-8, UTF-16 and UTF-32 are recognised, with any line ends.
#'   Latin-1 is read with a message; others need `encoding`.
#' * **Separators:** commas, semicolons, tabs, bars or spaces, with quotation marks.
#' * **Numbers:** decimal points or commas, and marks between thousands.
#' * **Dates:** `2001-05-13`, `13/05/2001`, `5/13/2001`, `13.05.2001`, `13 May 2001`
#'   and the like. A year of two digits is the latest that is not in the future.
#' * **Clutter:** empty rows and stray spaces are ignored. Titles, a row of units, a
#'   repeated header, and a last row of totals or notes are left out, with a message.
#' * **Letter case** does not matter in the names of columns that have a role.
#'
#' A file from [write_histories()] describes itself and needs no arguments.
#'
#' @param path The file, or several of field records. Workbooks (.xlsx and .xls) need the package readxl.
#' @param format What the file holds: `"plain"` histories with an event per occasion,
#'   `"ldld"` for live-dead pairs, field `"records"`, an `"marray"`, `"known_fate"` pairs,
#'   or a `"nest"` in each row. By default the file and the other arguments decide.
#' @param groups The names of the groups, their number, or a data frame of covariates
#'   with a row per group. In a table their counts are the columns `freq`, or else the last.
#' @param covariates For a .inp file: the names of the covariates, or their number.
#'   For a table: the columns to keep as covariates, by default all that have no
#'   other role. `c(stage = "age")` renames one, and `FALSE` keeps none.
#' @param ... Not used.
#' @param spec A specification from [histories_spec()]. Other arguments override it.
#' @param columns Names or numbers of the columns that hold the events, in order, or
#'   the counts of an m-array.
#' @param id,freq,removed The name of the column that holds each, or values as in
#'   [as_histories()]. `id = FALSE`, `freq = 1` and `removed = FALSE` say that there is none.
#'   A column `removed` holds yes and no, 1 and 0, or -1 for a removal.
#' @param age The age at first capture: the name of its column, one number, or the
#'   ages of the classes in a column `age`, as in `c(juvenile = 0, adult = 1)`.
#' @param varying Covariates with a column per occasion or interval: `"mass"` for the
#'   columns `mass1`, `mass2` and so on, or a named list of columns or of matrices.
#' @param factors Columns to read as factors even if they hold numbers.
#' @param n_occasions The length of the histories, to restore leading zeros; or the days of a nesting season.
#' @param blank The event that an empty cell stands for: `0` or `NA`, say. The default
#'   is 0 if no cell holds 0, and to ask otherwise.
#' @param unseen The event that means "not seen" in a table without zeros, such as `NA`
#'   or `3`. `unseen = 0` confirms that no animal was ever missed.
#' @param na More spellings of a missing value, such as `"-999"`.
#' @param ignore_case Are values that differ only in letter case the same? By default
#'   words such as `Male` and `male` are merged, with a message, and you are asked
#'   about ids and short codes.
#' @param date,event For field records: the column of dates or years (or three, of day,
#'   month and year), and that of events; with several files, those of each.
#'   `event = FALSE` reads every encounter as event 1.
#' @param breaks The occasions of field records: `"year"`, `"quarter"` or `"month"`;
#'   the start of each occasion followed by the end of the last, which is excluded;
#'   or a data frame with the `start` and `end` day of each, both included. An
#'   occasion's time is its start.
#' @param dead The events of field records, or the counts of an m-array, that are
#'   deaths; `FALSE` for none. It may also name a column of yes and no, whose name is
#'   then the event of the rows that say yes.
#' @param death_at Whether a death goes to the `"next"` occasion, or stays in the
#'   `"same"` one because the records already date it so. With years and no `breaks`
#'   you are asked, unless an animal is both alive and dead in one year.
#' @param conflicts Which of an animal's different events within an occasion to keep:
#'   the `"first"`, the `"last"`, or events in order of priority (after `recode`).
#' @param drop_outside,drop_after_death Drop encounters outside the occasions, or
#'   after the animal's death or removal, with a message?
#' @param drop_unmarked Drop field records without an id, and animals that are first met
#'   dead, with a message that counts them?
#' @param date_format The order of dates that leave it open, `"dmy"`, `"mdy"` or
#'   `"ymd"`; or `"excel"` for a spreadsheet's count of days since 1900.
#' @param release,encounter,released,never For an m-array: the columns of the occasion of
#'   release, of the occasion of the next encounter, of the number released, and of the
#'   number never seen again. `released` may also give the numbers, one per row.
#' @param header Does the first row name the columns?
#' @param skip The number of lines above the table.
#' @param sep The separator: `","`, `";"`, `"\t"`, `"|"`, or `" "` for any blanks.
#' @param decimal The decimal mark, `"."` or `","`.
#' @param encoding The encoding of a text file, as in [iconvlist()].
#' @param sheet The name or number of the sheet of a workbook, if several hold data.
#' @inheritParams as_histories
#' @return An object of class `histories`: see [as_histories()] and
#'   [histories-methods].
#' @examples
#' # A MARK file with two groups
#' path <- tempfile(fileext = ".inp")
#' writeLines(c("11010 3 1;", "01110 0 -1;", "10011 2 5;"), path)
#' read_histories(path, groups = c("male", "female"), times = 2019:2023)
#' unlink(path)
#'
#' # Simulated field records, in years that start with the ringing season
#' read_histories(
#'   system.file("extdata", "ducks_simulated.csv", package = "multievent"),
#'   breaks = seq(as.Date("2015-05-01"), as.Date("2023-05-01"), by = "year"),
#'   dead = "shot", recode = c(ringed = 1, recaptured = 1, shot = 2), times = 2015:2023
#' )
#'
#' # Ringing and recoveries in two tables; as_histories() takes the same arguments
#' ringing <- data.frame(ring = c("A7", "B2"), day = c(13, 2), month = 5, year = 2019:2020)
#' recoveries <- data.frame(ring = "A7", date = "24/11/2020")
#' as_histories(
#'   list(ringed = ringing, found = recoveries),
#'   breaks = "year", dead = "found", recode = c(ringed = 1, found = 2)
#' )
#' @export
read_histories <- function(path, format = "auto", groups = NULL, covariates = NULL, ..., spec = NULL,
                           columns = NULL, id = NULL, freq = NULL, age = NULL, removed = NULL,
                           varying = NULL, factors = NULL, n_occasions = NULL, blank = NULL, unseen = NULL,
                           na = NULL, ignore_case = NULL, date = NULL, event = NULL, breaks = NULL,
                           dead = NULL, death_at = NULL, conflicts = NULL, drop_outside = FALSE,
                           drop_after_death = FALSE, drop_unmarked = FALSE, date_format = NULL,
                           release = NULL, encounter = NULL, released = NULL, never = NULL, header = NULL,
                           skip = NULL, sep = NULL, decimal = NULL, encoding = NULL, sheet = NULL,
                           animals = NULL, occasions = NULL, key = NULL, times = NULL, labels = NULL,
                           recode = NULL, drop_unseen = FALSE, unit = NULL, gaps = NULL, intervals = NULL,
                           time.intervals = NULL) { # nolint: object_name_linter.
  check_no_dots(...)
  intervals <- either_intervals(intervals, time.intervals)
  with_files(path, check_read_options(mget(c(names(default_options()), "spec"))), table_histories)
}
