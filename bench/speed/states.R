# How time and memory grow with states: sites that animals move between, all or only neighbours.

site_survival <- 0.8

#' @param sites Integer.
#' @param sparse Flag: do animals move only to a neighbouring site?
#' @return Logical matrix: the possible moves, staying left out.
possible_moves <- function(sites, sparse) {
  distance <- abs(outer(seq_len(sites), seq_len(sites), "-"))
  if (sparse) distance == 1L else distance > 0L
}

#' @param moves Logical matrix from `possible_moves()`.
#' @param animals,occasions Integers.
#' @return Integer matrix of simulated events: the site, or 0.
simulate_sites <- function(moves, animals = 10000L, occasions = 15L) {
  set.seed(1)
  sites <- nrow(moves)
  cumulative <- t(apply(diag(0.7, sites) + 0.3 * moves / rowSums(moves), 1L, cumsum))[, -sites, drop = FALSE]
  first <- sample(occasions - 1L, animals, replace = TRUE)
  last <- first + stats::rgeom(animals, 1 - site_survival)
  site <- sample(sites, animals, replace = TRUE)
  y <- matrix(0L, animals, occasions)
  for (t in seq_len(occasions)) {
    site <- 1L + as.integer(rowSums(stats::runif(animals) > cumulative[site, , drop = FALSE]))
    seen <- t == first | (t > first & t <= last & stats::runif(animals) < 0.5)
    y[seen, t] <- site[seen]
  }
  y
}

#' @param moves Logical matrix from `possible_moves()`.
#' @param states Character vector: the sites.
#' @return A model in which only those moves happen.
model_with_moves <- function(moves, states) {
  sites <- length(states)
  own <- diag(sites) == 1
  movement <- ifelse(own, "*", ifelse(moves, "psi", "-"))
  dead_stay_dead <- c(rep("-", sites), "*")
  model_multievent(
    phi ~ state, p ~ state, psi ~ state,
    states = c(states, "dead"), events = 0:sites,
    initial = matrix(c(rep("pi", sites - 1L), "*", "-"), 1L),
    transition = list(
      survival = unname(rbind(cbind(ifelse(own, "phi", "-"), "*"), dead_stay_dead)),
      movement = unname(rbind(cbind(movement, "-"), dead_stay_dead))
    ),
    event = cbind("*", rbind(ifelse(own, "p", "-"), "-"))
  )
}

#' @param y Integer matrix of events.
#' @inheritParams possible_moves
#' @return As `time_ml()`. With no peer, the fit is held against the simulated survival.
run_sites <- function(y, sites, sparse) {
  states <- sprintf("site%02d", seq_len(sites))
  result <- time_ml({
    model <- if (sparse) {
      model_with_moves(possible_moves(sites, sparse), states)
    } else {
      model_multistate(phi ~ state, p ~ state, psi ~ state, states = states)
    }
    fit <- fit_ml(model, as_histories(y), starts = 1L, threads = 1L)
  })
  stopifnot(abs(mean(estimates(fit, "phi")$estimate) - site_survival) < 0.02)
  result
}

#' @return `NULL`: this section has no target.
bench_states <- function() {
  sizes <- expand.grid(sites = c(3L, 5L, 10L, 20L, 30L), sparse = c(FALSE, TRUE))
  rows <- Map(function(sites, sparse) {
    y <- simulate_sites(possible_moves(sites, sparse))
    result <- measure(run_sites, y, sites, sparse)
    result_row(moves = if (sparse) "sparse" else "dense", live_states = sites, result = result)
  }, sizes$sites, sizes$sparse)
  print_table("Growth in states: 10,000 simulated animals, 15 occasions", do.call(rbind, rows))
  NULL
}
