# An animal that lacks a covariate gets a record for every value that it may have: its *variants*. The model
# is planned for that *filled* study. The plan's histories are then the real animals again, and only the
# engine sees variants.

#' Give every variant a record: the likeliest in its animal's own, and the others after all the real ones
#' @param covariates List from `read_missing()`.
#' @inheritParams read_missing
#' @return A study, whose frequencies are shared out among the variants. By record it also has its `real` one,
#'   the engine's `codes` and `log_width`, and whether it is `far`: not at the mean of each normal covariate.
#'   `observed` holds the real animals' covariates.
#' @noRd
fill_study <- function(study, covariates) {
  if (length(covariates) == 0L) {
    return(study)
  }
  n <- length(study$row)
  sizes <- lapply(covariates, function(part) ifelse(is.na(part$code), length(part$values), 1L))
  n_variants <- Reduce(`*`, sizes, 1)
  check_limit(sum(n_variants) * length(study$occasion), "variants")
  real <- c(seq_len(n), rep.int(seq_len(n), n_variants - 1))
  rest <- c(integer(n), sequence.default(n_variants - 1))
  data <- histories_rows(study$data, real)
  filled <- list(real = real, observed = study$data$animals, log_width = 0, far = FALSE, codes = list())
  for (name in names(covariates)) {
    part <- covariates[[name]]
    absent <- is.na(part$code[real])
    value <- (rest %% sizes[[name]][real] + 1L)[absent]
    rest <- rest %/% sizes[[name]][real]
    data$animals[[name]][absent] <- part$values[value]
    data$freq[absent] <- data$freq[absent] * part$share[value]
    filled$codes[[name]] <- replace(part$code[real], absent, part$codes[value])
    filled$log_width <- filled$log_width + part$log_widths[1L + absent]
    filled$far <- filled$far | replace(absent, absent, part$form == "normal" & value > 1L)
  }
  study$scan <- history_spans(study$scan, real)
  c(replace(study, c("data", "row"), list(data, study$row[real])), filled)
}

#' Let a term take its means, scales and knots from the values that were observed, and not from the variants
#' @param expr A call, symbol or constant.
#' @param scope List from `capture_scope()`.
#' @inheritParams read_missing
#' @return `expr`, with those written into it.
#' @noRd
freeze_on_observed <- function(expr, scope, study) {
  symbols <- intersect(all.vars(expr), names(study$observed))
  if (!is.call(expr) || !any(symbols %in% names(study$codes))) {
    return(expr)
  }
  if (all(is.na(symbol_levels(setdiff(all.vars(expr), symbols), study$data)))) {
    inputs <- study$observed[stats::complete.cases(study$observed[symbols]), symbols, drop = FALSE]
    return(freeze_term(expr, as.list(inputs), scope_environment(scope)))
  }
  for (k in which(vapply(as.list(expr), is.call, NA)[-1L]) + 1L) {
    expr[[k]] <- freeze_on_observed(expr[[k]], scope, study)
  }
  expr
}

#' Turn the plan of a filled study into that of the real animals
#' @param plan The plan so far, with its design.
#' @param study The real animals' study.
#' @return `plan`, whose study holds the `filled` one. Its `variants` has their `histories` and `features`;
#'   and by real record, its `kind` and the `records` of its variants.
#' @noRd
gather_variants <- function(plan, study) {
  check_missing_links(plan)
  filled <- plan$study
  n <- length(study$row)
  set <- plan$histories
  own <- c(unclass(study$data$animals), study$data$varying)
  kind <- group_ids(own[names(own) %in% c(model_symbols(plan$model), names(plan$covariates))], n)
  id <- group_ids(list(set$history_of[seq_len(n)], kind), n)
  record <- group_firsts(id)
  record <- record[order(set$history_of[record])]
  history <- set$history_of[record]
  history_of <- match(id, id[record])
  records <- split(seq_along(filled$real), filled$real)
  plan$variants <- list(histories = set, features = plan$features, kind = kind, records = unname(records))
  plan$histories <- c(history_spans(set, history), list(
    profile = set$profile[history], record = record, history_of = history_of,
    weight = unname(weighted_tally(history_of, study$data$freq, length(record)))
  ))
  plan$features <- feature_rows(plan$features, history)
  plan$study <- c(study, list(loss_group = filled$loss_group[seq_len(n)], filled = filled))
  plan
}

#' Refuse a normal covariate under a link that its tails would take out of range
#' @inheritParams gather_variants
#' @noRd
check_missing_links <- function(plan) {
  normal <- names(Filter(function(part) part$form == "normal", plan$covariates))
  for (predictor in Filter(function(predictor) has_walls(predictor$link), plan$predictors)) {
    used <- intersect(normal, all.vars(predictor$spec$rhs))
    if (length(used) > 0L) {
      abort(
        "covariate", "Under the ", predictor$link, " link, `", format_formula(predictor$spec),
        "` leaves the range of a probability for some values that ", listed(used), " may have. Use the ",
        "logit or cloglog link, or `missing = \"drop\"`."
      )
    }
  }
}

#' @param plan A plan with `variants`, whose `unknowns` do not yet have them.
#' @return `plan`, with a history for each variant of each of its own. That has its filled record, `variant`.
#' @noRd
with_variant_histories <- function(plan) {
  set <- plan$histories
  records <- plan$variants$records[set$record]
  of <- rep.int(seq_along(records), lengths(records))
  variant <- unlist(records)
  like <- plan$variants$histories$history_of[variant]
  profile <- plan$variants$histories$profile[like]
  sorted <- order(profile, set$end[of], set$first[of], method = "radix")
  plan$histories <- c(history_spans(set, of[sorted]), list(
    record = set$record[of[sorted]], profile = profile[sorted], variant = variant[sorted],
    weight = (set$weight / lengths(records))[of[sorted]], supposed = (lengths(records) > 1L)[of[sorted]]
  ))
  plan$features <- feature_rows(plan$variants$features, like[sorted])
  filled <- plan$study$filled
  plan$unknowns[c("variant_start", "member_start", "history", "log_width", "covariates")] <- list(
    c(0L, cumsum(lengths(records))), 0:length(of), order(sorted) - 1L, filled$log_width[variant],
    Map(function(part, codes) {
      list(n_levels = part$n_levels, at = part$at[[1L]] - 1L, value = codes[variant])
    }, plan$covariates, filled$codes)
  )
  plan
}
