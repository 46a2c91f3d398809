# What the name of a column suggests. Its values have the last word.

# Regular expressions for whole names, in lower case and without punctuation.
suggestive_names <- c(
  columns = "ch|eh|hist|histoire|histories|(capture|encounter)?history|capthist",
  id = "id|ind|indiv|individu|(animal|individual)(id)?|birdid|(ring|band|tag)(id|no|number)?|bague",
  freq = "freq|frequency|effectif",
  count = "n|nb|num|number|counts?|nanimals|samplesize",
  age = "initialage|ageat(marking|firstcapture)",
  removed = "removed",
  loss = "censored|rc|removal|loss|lossoncapture",
  fate = ".*(dead|died|death|kill|mort|lost|censor|euthan).*",
  death = ".*(dead|died|death|shot|kill|recover|harvest|hunt).*|mort.*|tot",
  date = "(capture|encounter)?date|datum|fecha|datetime|year|yr|annee?|jahr|occasion|session",
  month = "month|mon|mois|monat|mes",
  day = "day|jour|tag|dia",
  event = "event|state|status|fate|cause",
  release = "release(year|occasion)?|yearofrelease|cohort|year|occasion",
  released = "(n|number)?released|releases",
  encounter = "(encounter|recapture|recovery)(year)?|encounteroccasion",
  never = "never(seen|seenagain|recaptured|recovered)?|notseenagain",
  alive = "a?live|resighted|resightings|recaptured|recaptures|seen"
)

#' Do these names suggest a role?
#' @param names Character vector.
#' @param roles Character vector: names of `suggestive_names`.
#' @return Logical vector.
#' @noRd
suggests <- function(names, roles) {
  grepl(paste0("^(", paste(suggestive_names[roles], collapse = "|"), ")$"), bare_names(names), perl = TRUE)
}

#' Strip names of what does not matter when they are compared
#' @param names Character vector.
#' @return The names in lower case, with letters and digits only.
#' @noRd
bare_names <- function(names) gsub("[^a-z0-9]", "", lower_case(names), perl = TRUE)
