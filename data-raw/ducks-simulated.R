# Simulates the field records in inst/extdata/ducks_simulated.csv. Run from the
# package's root:
#   Rscript data-raw/ducks-simulated.R
# The values below are repeated in ?ducks_simulated.
set.seed(2015)
years <- 2015:2022
ringed_each_year <- 60
mortality <- c(hunting = 0.2, natural = 0.15)
recapture <- 0.5
reporting <- 0.6

day <- function(year, from, days) as.Date(paste0(year, from)) + sample.int(days, 1) - 1

one_life <- function(ring, first) {
  records <- data.frame(date = day(first, "-05-01", 61), event = "ringed")
  for (year in first:max(years)) {
    catches <- if (year > first && runif(1) < recapture) 1 + (runif(1) < 0.05) else 0
    for (i in seq_len(catches)) records[nrow(records) + 1, ] <- list(day(year, "-05-01", 61), "recaptured")
    fate <- sample(c(names(mortality), "alive"), 1, prob = c(mortality, 1 - sum(mortality)))
    if (fate == "hunting" && runif(1) < reporting) {
      records[nrow(records) + 1, ] <- list(day(year, "-09-01", 153), "shot")
    }
    if (fate != "alive") break
  }
  cbind(ring = ring, records, sex = sample(c("female", "male"), 1))
}

first <- rep(years, each = ringed_each_year)
records <- do.call(rbind, Map(one_life, sprintf("SIM%03d", seq_along(first)), first))
records <- records[order(records$date, records$ring), ]
write.csv(records, "inst/extdata/ducks_simulated.csv", row.names = FALSE, quote = FALSE)
