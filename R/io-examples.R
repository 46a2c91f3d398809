#' Real histories from published studies
#'
#' Reads one of four classic data sets from the files of the package R2ucare, which
#' must be installed. See also [stork] and [boar_simulated], which need nothing else.
#'
#' @details
#' | `name` | Animals | Occasions | Events | Collected by |
#' |---|---|---|---|---|
#' | `"titi"` | 1,013 sooty shearwaters | 7 years | 1 non-breeder, 2 breeder | L. Richdale |
#' | `"dipper"` | 294 dippers | 1981 to 1987 | 1 caught | G. Marzolin |
#' | `"goose"` | 21,435 Canada geese | 1984 to 1989 | 1 to 3, the site | J. Hestbeck |
#' | `"wolf"` | 160 wolves | 35 quarters from spring 1995 | 1 genotyped | ONCFS |
#'
#' The dippers have the factor `sex`. The geese winter in the mid-Atlantic (1), the
#' Chesapeake (2) and the Carolinas (3). The times of the wolves are in years, so their
#' rates are annual. Their occasions have the factors `season` and `year`; a year is
#' four successive occasions, named by its spring.
#'
#' @param name One of `"titi"`, `"dipper"`, `"goose"` and `"wolf"`.
#' @return [Histories][as_histories].
#' @examplesIf nzchar(system.file(package = "R2ucare"))
#' example_histories("dipper")
#' @export
example_histories <- function(name) {
  files <- c(titi = "sooty.inp", dipper = "ed.inp", goose = "geese.inp", wolf = "wolf.inp")
  name <- check_choice(if (!missing(name) && length(name) == 1L) name, "name", names(files))
  path <- system.file("extdata", files[[name]], package = "R2ucare")
  if (path == "") {
    abort(
      "dependency", "The ", name, " data are in the package R2ucare. Install it with ",
      "install.packages(\"R2ucare\")."
    )
  }
  switch(name,
    titi = read_histories(path, "plain"),
    dipper = dipper_histories(path),
    goose = read_histories(path, "plain", times = 1984:1989),
    wolf = wolf_histories(path)
  )
}

#' Read the dippers, with their sex
#' @param path String: the dippers' file.
#' @return Histories.
#' @noRd
dipper_histories <- function(path) {
  data <- read_histories(path, "plain", groups = c("male", "female"), times = 1981:1987)
  as_histories(data, animals = list(sex = data$animals$group, group = NULL))
}

#' Read the wolves, with their seasons and years
#' @param path String: the wolves' file.
#' @return Histories.
#' @noRd
wolf_histories <- function(path) {
  quarter <- 0:34
  seasons <- c("spring", "summer", "autumn", "winter")
  occasions <- list(
    season = factor(seasons[quarter %% 4L + 1L], seasons), year = factor(1995L + quarter %/% 4L)
  )
  read_histories(path, "plain", times = 1995.25 + quarter / 4, occasions = occasions)
}
