# Starting values, and the coordinates in which the optimiser searches.

#' @param plan A plan.
#' @return The plan's predictors that have coefficients.
#' @noRd
estimated_predictors <- function(plan) {
  plan$predictors[vapply(plan$predictors, function(predictor) length(predictor$columns) > 0L, NA)]
}

#' @inheritParams estimated_predictors
#' @return List of `basis` (fixed effects by coordinates), `stride` (by coordinate: the most that a
#'   unit moves a predictor) and `metric` (the squared length of a move, on the predictors' scale).
#' @noRd
search_space <- function(plan) {
  searches <- lapply(estimated_predictors(plan), `[[`, "search")
  units <- lapply(searches, `[[`, "unit")
  largest <- function(unit) vapply(seq_len(ncol(unit)), function(j) max(abs(unit[, j])), 0)
  list(
    basis = block_diagonal(lapply(searches, `[[`, "basis")),
    metric = block_diagonal(lapply(units, crossprod)),
    stride = as.double(unlist(lapply(units, largest)))
  )
}

#' Moderate probabilities, on the scale of a predictor
#'
#' Survival over a usual interval is 0.6. In other rows the `*` takes half.
#' @param predictor One of the plan's.
#' @inheritParams estimated_predictors
#' @return Double vector by row of the predictor's `search`.
#' @noRd
neutral_predictor <- function(predictor, plan) {
  place <- predictor$search$place
  cell <- predictor$places$cell[place]
  row <- plan$layout$cells$row[cell]
  rows <- plan$layout$rows
  n_free <- rows$n_free[row]
  survival <- 0.6^(1 / mean(plan$contexts$interval))
  stays <- plan$layout$cells$column[cell] == rows$stay[row]
  rest <- rep.int(0.5, length(row))
  rest[rows$stay[row] > 0L] <- ((1 - survival) / n_free)[rows$stay[row] > 0L]
  rest[rows$stay[row] == rows$rest[row]] <- survival
  own <- (1 - rest) / n_free
  exits <- rows$stay[row] > 0L & rows$stay[row] != rows$rest[row]
  own[exits] <- ifelse(stays, survival, rest)[exits]
  link_of(own, rest, predictor$places$share[place], predictor$link)
}

#' The predictor that gives a cell its probability
#' @param own,rest Double vectors: the cell and the `*`, as parts of `share`.
#' @param share Double vector: what the fixed cells of the row leave.
#' @param link String.
#' @return Double vector.
#' @noRd
link_of <- function(own, rest, share, link) {
  switch(link,
    logit = log(own / rest),
    cloglog = log(-log(rest) * own / (1 - rest)),
    log = log(own * share),
    identity = own * share
  )
}

# How far random starts stray from the first, by link.
start_spread <- c(logit = 1, cloglog = 0.6, log = 0.4, identity = 0.12)

#' @param n Integer: the number of starts. The first does not depend on the seed.
#' @param jitter Double: how uneven the first start is. Hidden states that start equal stay equal.
#' @inheritParams estimated_predictors
#' @return Double matrix of search coordinates by starts.
#' @noRd
start_points <- function(plan, n, jitter = 0.1) {
  used <- 0L
  points <- lapply(estimated_predictors(plan), function(predictor) {
    search <- predictor$search
    cell <- predictor$places$cell[search$place]
    n_rows <- length(cell)
    class <- plan$layout$cells$class
    uneven <- jitter * scatter(used + n_rows)[used + seq_len(n_rows)] * search$lead
    used <<- used + n_rows
    if (!is.null(class) && predictor$spec$parameters[[1L]] != "pi") {
      uneven <- uneven + 1.6 * ((unclass(class)[cell] - 1) / (nlevels(class) - 1) - 0.5) * search$lead
      uneven[is.na(uneven)] <- 0
    }
    if (jitter > 0.1) uneven <- uneven + jitter * scatter(2L * n_rows)[-seq_len(n_rows)] * (1 - search$lead)
    noise <- cbind(uneven, random_departures(cell, n - 1L) * search$lead)
    target <- neutral_predictor(predictor, plan) * search$lead + start_spread[[predictor$link]] * noise
    crossprod(search$unit, search$weight * (target - search$offset))
  })
  unname(do.call(rbind, c(list(matrix(0, 0L, n)), points)))
}

#' Noise that a predictor's rows share in part: all of them, those of a cell, and none
#' @param cell Integer vector: the cell of each row.
#' @param n Integer: the number of starts.
#' @return Double matrix of rows by starts.
#' @noRd
random_departures <- function(cell, n) {
  if (n == 0L) {
    return(matrix(0, length(cell), 0L))
  }
  noise <- function(id) matrix(stats::rnorm(max(id) * n), max(id), n)[id, , drop = FALSE]
  0.8 * noise(rep.int(1L, length(cell))) + 0.8 * noise(match(cell, cell)) + 0.5 * noise(seq_along(cell))
}

#' @param advice String.
#' @noRd
refuse_starts <- function(advice) {
  abort(
    "start", "No start gave valid probabilities. With a log or identity link, an offset or a formula ",
    "without an intercept can cause this. ", advice
  )
}
