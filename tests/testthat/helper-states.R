# Every path of states that a short history can take, with its probability given the history.
# `move(t)` and `show(t)` give the matrices out of occasion t and at it; `start` has the first event in it.
enumerate_paths <- function(events, start, move, show, end = length(events)) {
  span <- which(events > 0)[[1L]]:end
  paths <- as.matrix(expand.grid(rep(list(seq_along(start)), length(span))))
  chance <- start[paths[, 1L]]
  for (k in seq_along(span)[-1L]) {
    t <- span[[k]]
    chance <- chance * move(t - 1L)[paths[, c(k - 1L, k)]]
    if (!is.na(events[[t]])) chance <- chance * show(t)[paths[, k], events[[t]] + 1L]
  }
  whole <- matrix(NA_integer_, nrow(paths), length(events))
  whole[, span] <- paths
  list(paths = whole[chance > 0, , drop = FALSE], chance = chance[chance > 0] / sum(chance))
}

# Occasions by states.
enumerated_marginals <- function(listed, n_states) {
  vapply(seq_len(n_states), function(s) colSums((listed$paths == s) * listed$chance), listed$paths[1L, ] + 0)
}

breeding_model <- function() {
  model_multistate(
    phi ~ state, psi ~ state, p ~ state, delta ~ state,
    states = c("NB", "B"), uncertain = TRUE
  )
}

breeding_truth <- list(pi = 0.6, phi = c(0.7, 0.85), psi = c(0.3, 0.2), p = c(0.5, 0.7), delta = c(0.4, 0.7))

# `values` is a list like `breeding_truth`.
enumerate_breeding <- function(events, values, end = length(events)) {
  change <- rbind(c(1 - values$psi[[1L]], values$psi[[1L]]), c(values$psi[[2L]], 1 - values$psi[[2L]]))
  move <- rbind(cbind(values$phi * change, 1 - values$phi), c(0, 0, 1))
  told <- cbind(diag(values$delta), 1 - values$delta)
  show <- rbind(cbind(1 - values$p, values$p * told), c(1, 0, 0, 0))
  start <- c(c(values$pi, 1 - values$pi) * told[, events[which(events > 0)[[1L]]]], 0)
  enumerate_paths(events, start, function(t) move, function(t) show, end)
}

fitted_values <- function(fit) {
  table <- estimates(fit)
  split(table$estimate, table$parameter)
}

# A list like `breeding_truth`, from the coefficients of `breeding_model()`.
breeding_values <- function(coefficients) {
  lapply(split(unname(coefficients), sub("[[].*", "", names(coefficients))), function(x) plogis(cumsum(x)))
}

# Simulated animals, after four records with frequencies, a removal and unsampled occasions.
breeding_data <- function() {
  drawn <- simulate(breeding_model(), parameters = breeding_truth, releases = c(90, 60, 40, 0, 0), seed = 1)
  events <- rbind(c(3, 0, 3, 0, 0), c(0, 1, 3, 0, 0), c(3, NA, 0, 2, NA), c(2, 2, 0, 0, 0), as.matrix(drawn))
  as_histories(unname(events), freq = c(3, -2, 1, 0, rep(1, 190)), times = 2001:2005)
}
