# Makes the data sets in data/. Run from the package's root:
#   Rscript data-raw/data-sets.R
pkgload::load_all(quiet = TRUE)

m <- read.csv("data-raw/stork_marray.csv")
x <- NULL
for (g in split(m, list(m$age, m$release_year))) {
  counts <- as.matrix(g[c("resighted", "power_line", "other_cause")])
  at <- which(counts > 0, arr.ind = TRUE)
  x <- rbind(x, cbind(
    g$release_year[[1]] - 1983, c(g$encounter_year[at[, 1]] - 1983, NA), c(at[, 2], NA),
    c(counts[at], g$released[[1]] - sum(counts)), 4 * (g$age[[1]] == "adult")
  ))
}
x <- x[x[, 4] > 0, ]
events <- matrix(0L, nrow(x), 17)
events[cbind(seq_len(nrow(x)), x[, 1])] <- 1L
again <- which(!is.na(x[, 2]))
events[cbind(again, x[again, 2])] <- x[again, 3]
stork <- as_histories(events, x[, 4], times = 1984:2000, age = x[, 5], removed = x[, 3] %in% 1)
save(stork, file = "data/stork.rda", compress = "xz", version = 3L)

boar_simulated <- read_histories("data-raw/boar_simulated.csv")
save(boar_simulated, file = "data/boar_simulated.rda", compress = "xz", version = 3L)
