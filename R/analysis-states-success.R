# Lifetime reproductive success, from sampled paths of states.

# The most totals, of animals by draws, that are held at a time.
success_block <- 1e6

#' Lifetime reproductive success
#'
#' The number of young that each animal raised, counting the occasions on which it was missed or its
#' state was unknown. Each draw takes a set of parameters, then a path of states for every animal (as
#' [sample_states()] does), and adds up the `offspring` of the states on the path. Animals are taken
#' in blocks and no path is kept, so memory does not grow with animals times draws.
#'
#' # Which lives are whole
#'
#' The count runs from an animal's first capture to the last occasion on which it was looked for, or
#' to its removal. So it falls short of a lifetime for an animal that bred before it was marked, that
#' `outlives` the study, or that was `removed` alive. An animal that leaves the area for good counts
#' as dead. To describe whole lives, use `subset` to keep the cohorts that were marked young and have
#' had time to die out. Do not keep just the animals that died: that favours short lives.
#'
#' # Uncertainty in the parameters
#'
#' An MCMC fit gives posterior draws. An ML fit gives draws from the normal approximation to its
#' coefficients, if the likelihood at those draws is close to it. With sparse data or an estimate on a
#' boundary it is not, and the intervals would be far too narrow. The parameters are then drawn by
#' [fit_mcmc()] under its default [priors], which takes longer and warns if it mixes badly. The printed
#' result says which was done.
#'
#' @inheritParams decode
#' @param offspring Numeric vector: the young that an animal has at one occasion in each state. Name
#'   it by state, or give it in the model's order. The dead may be left out, and then have none.
#' @param draws Integer: the number of draws. Use [set.seed()] to repeat them.
#' @param level Number: the level of the intervals.
#' @param subset Logical vector with a value for each animal, as in the result's `animals`: those to
#'   keep. By default all.
#' @return A list of class `multievent_success`, with [methods][plot.multievent_success] to print,
#'   summarise and plot it. Its data frames give the mean over draws (`estimate`), the standard
#'   deviation (`se`) and an equal-tailed interval (`lower`, `upper`):
#'
#'   * `animals`: the young of each `animal`, with its `record` in the data, the time of its `first`
#'     capture, whether it was `removed`, and the probability that it `outlives` the study (`NA` if it
#'     was removed). `as.data.frame()` returns this.
#'   * `distribution`: the share of these animals with each number of `young`, rounded to a whole one.
#'   * `mean`: their mean number of young.
#'
#'   Its `source` says where the parameters came from: `"posterior"`, `"normal"` or `"sampler"`.
#' @references Gimenez, O. and others (2012) Estimating demographic parameters using hidden process
#'   dynamic models. *Theoretical Population Biology* 82, 307-316.
#' @export
#' @examples
#' # Simulated roe deer: non-breeders, and mothers of one, two or three fawns
#' model <- model_multistate(
#'   phi ~ I(state != "NB") * cut(Age, c(0, 1, 5, Inf)), psi ~ state * to, p ~ I(state != "NB"),
#'   states = c("NB", "B1", "B2", "B3")
#' )
#' set.seed(1)
#' fit <- fit_ml(model, roe_deer_simulated)
#' success <- lifetime_success(fit, c(NB = 0, B1 = 1, B2 = 2, B3 = 3))
#' success
#' plot(success)
#'
#' # The early cohorts, whose lives are nearly all over
#' lifetime_success(fit, 0:3, subset = success$animals$first <= 1985)
lifetime_success <- function(fit, offspring, draws = 1000, level = 0.95, subset = NULL) {
  draws <- check_count(draws, "draws", min = 2L, max = success_block)
  level <- check_level(level)
  plan <- fit_plan(fit)
  if (plan_model(plan)$reversed || plan_model(plan)$kind == "closed") {
    abort("argument", "This model looks back in time or has no deaths, so it cannot give lifetime success.")
  }
  check_not_m_array(plan_data(plan), "Lifetime success")
  offspring <- check_offspring(if (!missing(offspring)) offspring, plan_model(plan))
  animals <- followed_animals(plan)
  n <- length(animals$row)
  if (!is.null(subset) && !(is_complete(subset, "logical", n) && any(subset))) {
    abort("argument", "`subset` must be TRUE or FALSE for each of the ", n, " animals, and keep some.")
  }
  animals <- lapply(animals, `[`, subset %||% TRUE)
  warn_of_doubtful_states(fit, plan)
  parameters <- uncertain_coefficients(fit, plan, draws)
  tally <- tally_success(plan, parameters$points, animals$history, offspring, level)
  data <- plan_data(plan)
  removed <- data$removed[animals$row] & !ends_for_good(plan)[animals$history]
  per_animal <- function(totals) draw_summary(totals / length(animals$row), level)
  result <- list(
    animals = data.frame(
      animal = animals$name, record = animals$row, first = data$times[animals$first],
      tally$animals[, c("estimate", "se", "lower", "upper"), drop = FALSE],
      outlives = replace(tally$animals[, "alive"], removed, NA), removed, row.names = NULL
    ),
    distribution = new_frame(c(list(young = seq_len(nrow(tally$counts)) - 1L), per_animal(tally$counts))),
    mean = new_frame(per_animal(rbind(tally$sums))),
    offspring = offspring, draws = draws, level = level, source = parameters$source
  )
  structure(result, class = "multievent_success")
}

#' Check the young of each state
#' @param offspring The user's argument.
#' @param model A model.
#' @return Double vector, named by all the model's states.
#' @noRd
check_offspring <- function(offspring, model) {
  states <- model$states
  layout <- model_layout(model)
  live <- states[!layout$gone]
  if (!is.numeric(offspring) || !all(is.finite(offspring) & offspring >= 0)) {
    abort("argument", "`offspring` must be numbers, 0 or more, for the states ", listed(live, 30L), ".")
  }
  given <- names(offspring) %||% if (length(offspring) == length(live)) live else states
  if (!is_label_set(given, length(offspring)) || !all(given %in% states, live %in% given)) {
    unknown <- setdiff(given, states)
    abort(
      "argument", "`offspring` needs one value for each of the states ", listed(live, 30L), ".",
      if (length(unknown) > 0L) paste0(" The model has no state ", listed(unknown), ".")
    )
  }
  offspring <- replace(`names<-`(numeric(length(states)), states), given, offspring)
  endless <- which(offspring > 0 & layout$gone & only_successors(layout) == seq_along(states))
  if (length(endless) > 0L) {
    abort("argument", "`offspring` must be 0 for ", listed(states[endless]), ", where the dead stay.")
  }
  offspring
}

#' Draw the totals of a block of animals at a time, and keep only their summaries
#' @param history Integer vector by animal.
#' @param offspring Double vector by state.
#' @param block Number: the most totals to hold.
#' @inheritParams call_paths
#' @inheritParams lifetime_success
#' @return List of `animals` (a matrix: `draw_summary()` and the share of draws `alive` at the end),
#'   `counts` (animals with 0, 1, ... young, by draws) and `sums` (young, by draw).
#' @noRd
tally_success <- function(plan, coefficients, history, offspring, level, block = success_block) {
  draws <- ncol(coefficients)
  sorted <- order(history)
  animals <- matrix(0, length(history), 5L)
  colnames(animals) <- c("estimate", "se", "lower", "upper", "alive")
  counts <- matrix(0, 0L, draws)
  sums <- numeric(draws)
  gone <- model_layout(plan_model(plan))$gone
  for (rows in split(sorted, (seq_along(sorted) - 1L) %/% max(block %/% draws, 1L))) {
    drawn <- call_paths(C_path_totals, plan, coefficients, history[rows], score = unname(offspring))
    alive <- .rowMeans(!gone[drawn$last_state + 1L], length(rows), draws)
    animals[rows, ] <- c(unlist(draw_summary(drawn$total, level), use.names = FALSE), alive)
    counts <- add_counts(counts, drawn$total)
    sums <- sums + colSums(drawn$total)
  }
  list(animals = animals, counts = counts, sums = sums)
}

#' Round numbers of young
#' @param young Double vector or matrix.
#' @return The nearest whole numbers; halves go up.
#' @noRd
whole_young <- function(young) floor(young + 0.5 + 1e-9)

#' Add animals to the tally of their numbers of young
#' @param counts Double matrix: animals with 0, 1, ... young, by draws.
#' @param totals Double matrix: the young of further animals, by draws.
#' @return `counts` with those animals, and as many rows as they need.
#' @noRd
add_counts <- function(counts, totals) {
  young <- whole_young(totals)
  n <- max(nrow(counts), max(young) + 1)
  if (n * ncol(counts) > 20 * success_block) {
    abort(
      "limit", "An animal has up to ", format(n - 1), " young, too many to tabulate over these draws. ",
      "Give `offspring` in larger units, such as thousands, or use fewer `draws`."
    )
  }
  added <- tabulate(young + 1 + n * (col(young) - 1L), n * ncol(counts))
  rbind(counts, matrix(0, n - nrow(counts), ncol(counts))) + added
}

#' Summarise draws of counts
#'
#' The limits are values that were drawn, and neither tail beyond them holds more than its share.
#' @param x Double matrix of quantities by draws.
#' @inheritParams lifetime_success
#' @return List of `estimate`, `se`, `lower` and `upper`, by row.
#' @noRd
draw_summary <- function(x, level) {
  n <- ncol(x)
  sorted <- matrix(x[order(row(x), x, method = "radix")], n)
  tail <- max(floor((n + 1) * (1 - level) / 2 + 1e-9), 1)
  estimate <- ifelse(sorted[1L, ] == sorted[n, ], sorted[1L, ], rowMeans(x))
  list(
    estimate = estimate, se = sqrt(rowSums((x - estimate)^2) / (n - 1L)), lower = sorted[tail, ],
    upper = sorted[n + 1L - tail, ]
  )
}
