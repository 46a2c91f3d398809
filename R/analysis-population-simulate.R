# A whole open population, followed animal by animal. It does not use the engine, so it can test it.

#' Simulate an open population
#'
#' Follows a population through deaths, recruitment and captures, and returns the histories of the
#' animals that were caught. Unlike [simulate()][simulate.multievent_model], which starts from marked
#' animals, it knows how many there were in all.
#'
#' At each occasion animals are caught, and some of those may be removed. Over the next interval the
#' others survive or die, and recruits arrive. An animal keeps its class for life.
#'
#' `phi`, `p`, `lambda`, `recruits` and `removal` each take one number, or one for each class, or a
#' matrix with a column for each class and a row for each occasion (`p`, `removal`) or interval (the
#' others). With one class, a vector by occasion or interval serves too.
#'
#' @param size Whole numbers: the animals present at the first occasion, one number for each class.
#' @param phi Survival per unit of `times`.
#' @param p Detection. `NA` marks an occasion that is not sampled.
#' @param times Increasing numbers or dates: when the occasions take place. Equal ones form a closed
#'   session, within which nobody dies or arrives.
#' @param lambda Expected growth per unit of `times`, apart from removals; at least `phi`. The number
#'   of recruits is Poisson, in proportion to the animals present. They are spread over the classes so
#'   as to keep the shares in `size`, if `lambda` is the same for all.
#' @param recruits In place of `lambda`, the number of recruits. A fraction is the chance of one more.
#' @param removal The chance that an animal is removed when it is caught.
#' @param seed `NULL`, or a seed that is set for this call alone.
#' @return Simulated [histories][as_histories], one record for each animal caught. The attribute
#'   `"abundance"` is a matrix of the true numbers present, by occasion and class; `"classes"` is the
#'   true class of each record.
#' @seealso [model_pradel()], [abundance()], [simulation_study()]
#' @export
#' @examples
#' simulated <- simulate_population(200, phi = 0.8, p = 0.5, times = 2011:2020, lambda = 1.1, seed = 1)
#' estimates(fit_ml(model_pradel(), simulated), "lambda")
#' t(attr(simulated, "abundance"))
#'
#' # Two classes, one of them hard to catch
#' simulate_population(c(150, 50), phi = 0.8, p = c(0.1, 0.7), times = 1:8)
simulate_population <- function(size, phi, p, times, lambda = 1, recruits = NULL, removal = 0, seed = NULL) {
  if (missing(size) || missing(phi) || missing(p) || missing(times)) {
    abort("argument", "simulate_population() needs `size`, `phi`, `p` and `times`.")
  }
  if (!missing(lambda) && !is.null(recruits)) abort("argument", "Give `lambda` or `recruits`, not both.")
  setting <- population_setting(size, phi, p, times, lambda, recruits, removal)
  animals <- with_seed(seed, follow_population(setting))
  seen <- which(rowSums(animals$events) > 0)
  if (length(seen) == 0L) abort("data", "No animal of this simulated population was caught.")
  events <- animals$events[seen, , drop = FALSE]
  events[, is.na(setting$p[, 1L])] <- NA
  data <- as_histories(events, times = times, removed = animals$removed[seen])
  attr(data, "abundance") <- `dimnames<-`(animals$present, list(time = data$labels, class = seq_along(size)))
  `attr<-`(data, "classes", animals$class[seen])
}

#' Check the arguments of `simulate_population()`, and spread them over occasions and classes
#' @inheritParams simulate_population
#' @return List of `size` and of matrices by class: `p` and `removal` by occasion; `phi` and either
#'   `recruits` or `births` (recruits for each animal) by interval, over its whole length.
#' @noRd
population_setting <- function(size, phi, p, times, lambda, recruits, removal) {
  if (!is.numeric(size) || !isTRUE(all(size >= 0 & size < Inf & size == round(size))) || sum(size) == 0) {
    abort("argument", "`size` must be whole numbers of animals, one for each class, and not all 0.")
  }
  k <- length(times)
  if (k < 2L) abort("argument", "`times` must place two or more occasions, as 1:10 or 2011:2020 do.")
  interval <- diff(check_times(times, k, sessions = TRUE))
  n <- length(size)
  setting <- list(
    size = c(size), p = class_matrix(p, "p", k, n, 1), removal = class_matrix(removal, "removal", k, n, 1),
    phi = class_matrix(phi, "phi", k - 1L, n, 1)^interval
  )
  if (any(is.na(setting$p) != is.na(setting$p[, 1L]))) {
    abort("argument", "`p` must be NA for all classes at an occasion, or for none.")
  }
  if (!is.null(recruits)) {
    return(c(setting, list(recruits = class_matrix(recruits, "recruits", k - 1L, n, Inf) * (interval > 0))))
  }
  births <- class_matrix(lambda, "lambda", k - 1L, n, Inf)^interval - setting$phi
  if (any(births < 0)) {
    abort(
      "argument", "`lambda` is below `phi` in interval ", min(row(births)[births < 0]),
      ". Survivors alone exceed it."
    )
  }
  c(setting, list(births = births))
}

#' Spread one argument over occasions and classes
#' @param x The argument.
#' @param name String: its name. Only `p` may be `NA`.
#' @param n_rows,n_classes Integers.
#' @param most Number: the highest value allowed.
#' @return Double matrix of occasions or intervals by classes.
#' @noRd
class_matrix <- function(x, name, n_rows, n_classes, most) {
  known <- if (name == "p" && is.numeric(x)) x[!is.na(x)] else x
  if (!is.numeric(known) || !all(is.finite(known) & known >= 0 & known <= most)) {
    abort("argument", "`", name, "` must be numbers, ", if (most == 1) "from 0 to 1." else "0 or more.")
  }
  lengths <- c(1L, if (n_classes == 1L) n_rows else n_classes)
  if (!(if (is.matrix(x)) all(dim(x) == c(n_rows, n_classes)) else length(x) %in% lengths)) {
    rows <- paste(n_rows, if (name %in% c("p", "removal")) "occasions" else "intervals")
    by_class <- paste0(n_classes, " classes, or a matrix of ", rows, " by classes")
    abort(
      "argument", "`", name, "` must be one number, or one for each of the ",
      if (n_classes > 1L) by_class else rows, "."
    )
  }
  matrix(as.double(x), n_rows, n_classes, byrow = !is.matrix(x))
}

#' Follow every animal through captures, removals, deaths and arrivals
#' @param setting List from `population_setting()`.
#' @return List of every animal's `events` (a matrix by occasion), `class` and whether it was
#'   `removed`; and the numbers `present`, by occasion and class.
#' @noRd
follow_population <- function(setting) {
  k <- nrow(setting$p)
  n_classes <- length(setting$size)
  class <- alive <- removed <- integer()
  caught <- vector("list", k)
  present <- matrix(0L, k, n_classes)
  happens <- function(animals, chance) animals[which(stats::runif(length(animals)) < chance[class[animals]])]
  arriving <- setting$size
  for (t in seq_len(k)) {
    if (!isTRUE((length(class) + sum(arriving)) * k <= 2e8)) {
      abort("limit", "By occasion ", t, " this population has too many animals to simulate one by one.")
    }
    alive <- c(alive, length(class) + seq_len(sum(arriving)))
    class <- c(class, rep.int(seq_len(n_classes), arriving))
    present[t, ] <- tabulate(class[alive], n_classes)
    caught[[t]] <- happens(alive, setting$p[t, ])
    if (any(setting$removal[t, ] > 0)) {
      removed <- c(removed, happens(caught[[t]], setting$removal[t, ]))
      alive <- setdiff(alive, removed)
    }
    if (t < k) {
      arriving <- draw_recruits(setting, t, tabulate(class[alive], n_classes))
      alive <- happens(alive, setting$phi[t, ])
    }
  }
  events <- matrix(0L, length(class), k)
  events[cbind(unlist(caught), rep.int(seq_len(k), lengths(caught)))] <- 1L
  list(events = events, class = class, removed = seq_along(class) %in% removed, present = present)
}

#' Draw the recruits of one interval
#' @param t Integer: the interval.
#' @param parents Integer vector by class: the animals at its start.
#' @inheritParams follow_population
#' @return Numbers by class: the recruits at its end.
#' @noRd
draw_recruits <- function(setting, t, parents) {
  if (is.null(setting$births)) {
    return(floor(setting$recruits[t, ] + stats::runif(length(parents))))
  }
  share <- setting$size * setting$births[t, ]
  expected <- sum(parents * setting$births[t, ]) * share / max(sum(share), .Machine$double.xmin)
  stats::rpois(length(parents), pmin(expected, 1e12))
}
