#' White storks ringed in Switzerland, 1984 to 2000
#'
#' Live resightings and dead recoveries, by cause, of 2,912 white storks ringed as
#' nestlings: 195 were found dead under power lines and 221 dead of other causes,
#' and 61 were resighted as breeders.
#'
#' The source is an m-array, so a record is a *release* and not a bird's whole
#' life. A record that ends in a resighting is marked as removed there, and the
#' bird starts a new record as an adult. This gives the same likelihood as whole
#' histories, for models without hidden differences between birds.
#'
#' @format [Histories][as_histories] over the 17 years 1984 to 2000, with events
#'   1 (alive), 2 (found dead under a power line) and 3 (found dead of another
#'   cause). The age at release is 0 for nestlings and 4 for adults, which are at
#'   least that old.
#' @source Table 2 of Schaub, M. and Lebreton, J.-D. (2004) Testing the additive
#'   versus the compensatory hypothesis of mortality from ring recovery data using
#'   a random effects model. *Animal Biodiversity and Conservation* 27, 73-85. Data
#'   of Storch Schweiz and the Swiss Ornithological Institute.
#' @examples
#' summary(stork)
"stork"

#' Simulated histories of hunted wild boar
#'
#' **Simulated data**, in the shape of the study of Servanty and others (2010),
#' whose real histories are not public. They say nothing of real wild boar.
#'
#' @format [Histories][as_histories] of 1,255 simulated females over the 26 years
#'   1982 to 2007, with events 1 (caught) and 2 (reported shot).
#' @references Servanty, S. and others (2010) Assessing whether mortality is
#'   additive using marked animals: a Bayesian state-space modeling approach.
#'   *Ecology* 91, 1916-1923.
#' @examples
#' summary(boar_simulated)
"boar_simulated"

#' Simulated field records of ringed ducks
#'
#' **Simulated data**: a spreadsheet such as a ringing station keeps, to try
#' [read_histories()] on. It says nothing of real ducks.
#'
#' Sixty ducks are ringed in May or June of each year from 2015 to 2022. Each year a
#' duck is shot with probability 0.2, between September and January, and dies of
#' other causes with probability 0.15. A shot duck is reported with probability 0.6,
#' and a live one is recaptured with probability 0.5, now and then twice in a
#' season. The sexes do not differ.
#'
#' @format A CSV file with a row per encounter, and the columns `ring`, `date`,
#'   `event` (`ringed`, `recaptured` or `shot`) and `sex`.
#' @name ducks_simulated
#' @examples
#' path <- system.file("extdata", "ducks_simulated.csv", package = "multievent")
#' head(read.csv(path))
#' ducks <- read_histories(
#'   path,
#'   breaks = seq(as.Date("2015-05-01"), as.Date("2023-05-01"), by = "year"),
#'   dead = "shot", recode = c(ringed = 1, recaptured = 1, shot = 2), times = 2015:2023
#' )
#' summary(ducks)
NULL
