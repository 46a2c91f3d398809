# Data for the tests of model choice.

choice_data <- function(name) {
  skip_if_not_installed("R2ucare")
  example_histories(name)
}

# The deviance of the Cormack-Jolly-Seber model, written out. `p` starts at the second occasion.
slow_cjs_deviance <- function(data) {
  events <- as.matrix(data) > 0
  k <- ncol(events)
  first <- max.col(events, "first")
  last <- max.col(events, "last")
  known <- (col(events) > first & col(events) <= last)[, -1L] * data$freq
  seen <- colSums(known * events[, -1L])
  missed <- colSums(known) - seen
  lost <- vapply(seq_len(k), function(t) sum(data$freq[last == t]), 0)
  term <- function(n, x) sum(n[n > 0] * log(x[n > 0]))
  function(phi, p) {
    phi <- rep_len(phi, k - 1L)
    p <- rep_len(p, k - 1L)
    chi <- rep(1, k)
    for (t in (k - 1L):1) chi[t] <- 1 - phi[t] + phi[t] * (1 - p[t]) * chi[t + 1L]
    -2 * (term(seen + missed, phi) + term(seen, p) + term(missed, 1 - p) + term(lost, chi))
  }
}
