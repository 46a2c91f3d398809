# Drawing a picture with ggplot2.

#' Pictures with ggplot2
#'
#' `ggplot2::autoplot()` takes the same arguments as `plot()`, and gives the same picture as a ggplot. Add
#' labels, scales and a theme to it as usual.
#'
#' | Object | Pictures |
#' |---|---|
#' | A fit | [Estimates, forest plots and a diagram][plot.multievent_ml]; [traces][plot.multievent_mcmc] |
#' | A model | [Its states and moves][plot.multievent_model] |
#' | Histories | [The histories, or counts][plot.histories] |
#' | [compare_models()], [average_models()] | [Weights, and averaged estimates][plot.multievent_comparison] |
#' | [goodness_of_fit()], [m_array()] | Where the model misfits |
#' | [abundance()], [lifetime_success()], [simulation_study()] | As on their own pages |
#' | [additivity()], [additivity_sensitivity()], [expert_prior()], [bias_sensitivity()] | Likewise |
#'
#' Of the graphical parameters, `main`, `xlab`, `ylab`, `xlim`, `ylim`, `col`, `pch`, `lty`, `lwd` and `cex`
#' act. Series are mapped to `colour`, and bands and bars to `fill`. If `plot()` returns a table, that is the
#' ggplot's `data`. Panels with different axes share one plot, and name their axes in their titles.
#'
#' @name autoplot-methods
#' @aliases autoplot
#' @rawNamespace S3method(ggplot2::autoplot, histories, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_abundance, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_average, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_comparison, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_fit, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_gof, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_m_array, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_model, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_study, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_success, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_additivity, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_experts, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_sensitivity, autoplot_picture)
#' @rawNamespace S3method(ggplot2::autoplot, multievent_shares, autoplot_picture)
#' @examplesIf nzchar(system.file(package = "R2ucare")) && nzchar(system.file(package = "ggplot2"))
#' fit <- fit_ml(model_cjs(phi ~ time + sex), example_histories("dipper"))
#' ggplot2::autoplot(fit, "phi") + ggplot2::theme_classic()
NULL

#' The picture that `plot()` would draw, as a ggplot
#' @param object Anything whose `plot()` method ends in `show_picture()`.
#' @param ... Passed to `plot()`.
#' @return A ggplot.
#' @noRd
autoplot_picture <- function(object, ...) withRestarts(plot(object, ...), multievent_picture = as_ggplot)

#' Make one ggplot of a picture's panels
#' @param given List: the user's graphical parameters.
#' @inheritParams show_picture
#' @return A ggplot.
#' @noRd
as_ggplot <- function(panels, value, given) {
  keys <- unique(unlist(lapply(panels, series_keys)))
  known <- c(mark_arguments, "main", "xlab", "ylab", "xlim", "ylim")
  chosen <- chosen_settings(panels[[1L]]$frame[mark_arguments], max(length(keys), 1L), given, known)
  titles <- facet_titles(panels, chosen$frame)
  axes <- lapply(c(x = "x", y = "y"), function(axis) facet_axis(panels, axis, chosen$frame))
  layers <- lapply(seq_along(panels), function(k) {
    facet_layers(
      panels[[k]], titles$facet[k], lapply(axes, function(axis) axis$shift[[k]]), keys, chosen$marks
    )
  })
  free <- vapply(axes, function(axis) is.null(axis$limits), NA)
  square <- !is.null(panels[[1L]]$frame$asp) && !any(free)
  coordinates <- if (square) ggplot2::coord_fixed else ggplot2::coord_cartesian
  facets <- if (length(panels) > 1L) {
    ggplot2::facet_wrap(
      "panel", ncol = panel_grid(panels)[[2L]],
      scales = c("fixed", "free_x", "free_y", "free")[[1L + sum(1:2 * free)]],
      labeller = ggplot2::as_labeller(stats::setNames(titles$strips, titles$facet))
    )
  }
  labels <- ggplot2::labs(x = titles$xlab, y = titles$ylab, title = titles$main, caption = titles$note)
  ggplot2::ggplot(if (is.data.frame(value)) as.data.frame(value)) + list(
    layers, series_scales(keys, chosen$marks), axes$x$scale, axes$y$scale, facets, labels,
    coordinates(xlim = axes$x$limits, ylim = axes$y$limits),
    if (isFALSE(panels[[1L]]$frame$axes)) ggplot2::theme_void()
  )
}

#' A name for each series that has a look of its own
#' @param panel List from `new_panel()`.
#' @return Character vector. Names that start with a space stay out of the legend.
#' @noRd
series_keys <- function(panel) {
  series <- panel$series
  if (!identical(series, "")) ifelse(nzchar(series), series, paste("", seq_along(series)))
}

#' Share out the panels' words: what they have in common goes to the plot, and the rest to each facet
#' @param frame Named list: the user's titles, among others.
#' @inheritParams show_picture
#' @return List of `main`, `xlab`, `ylab` and `note` (or `NULL`), and by panel its `facet` and its `strips`.
#' @noRd
facet_titles <- function(panels, frame) {
  own <- lapply(c(main = "main", xlab = "xlab", ylab = "ylab"), function(name) {
    vapply(panels, function(panel) panel$frame[[name]], "")
  })
  own$note <- vapply(panels, function(panel) paste(panel$note, collapse = "; "), "")
  common <- lapply(own, function(words) if (length(unique(words)) == 1L) words[[1L]])
  own[lengths(common) > 0L] <- list(character(length(panels)))
  titles <- utils::modifyList(Filter(nzchar, Filter(length, common)), frame[names(frame) %in% names(own)])
  axes <- trimws(paste0(own$ylab, ifelse(nzchar(own$xlab), paste0(" by ", lower_case(own$xlab)), "")))
  strips <- mapply(function(...) {
    paste(unlist(lapply(Filter(nzchar, c(...)), strwrap, 90 / panel_grid(panels)[[2L]])), collapse = "\n")
  }, axes, own$main, own$note, USE.NAMES = FALSE)
  c(titles, list(facet = factor(seq_along(panels)), strips = strips))
}

#' One scale for an axis of all facets. Panels with different ticks each get a stretch of it to themselves
#' @param axis String: "x" or "y".
#' @inheritParams facet_titles
#' @return List of each panel's `shift`, the `scale`, and the `limits` if all panels share them.
#' @noRd
facet_axis <- function(panels, axis, frame) {
  name <- paste0(axis, "lim")
  limits <- lapply(panels, function(panel) panel$frame[[name]])
  ticks <- lapply(panels, function(panel) panel$ticks[[axis]])
  shift <- numeric(length(panels))
  if (length(unique(ticks)) > 1L) {
    if (!is.null(frame[[name]])) warn("argument", "`", name, "` cannot act: the panels have different axes.")
    frame <- NULL
    stride <- 4 * max(1, abs(unlist(c(limits, ticks))))
    shift <- stride * seq_along(panels)
    ticks <- Map(function(ticks, limits, shift) {
      usual <- pretty(limits, 4L)
      shift + (ticks %||% new_ticks(format(usual, trim = TRUE), usual))
    }, ticks, limits, shift)
  }
  ticks <- unlist(unique(ticks))
  scale <- if (axis == "x") ggplot2::scale_x_continuous else ggplot2::scale_y_continuous
  list(
    shift = shift,
    limits = frame[[name]] %||% if (length(unique(limits)) == 1L && all(shift == 0)) limits[[1L]],
    scale = if (!is.null(ticks)) {
      scale(breaks = unname(ticks), labels = as.character(names(ticks)), minor_breaks = NULL)
    }
  )
}

#' The layers of one panel, in its facet
#' @param facet Factor of length 1.
#' @param shift List of numbers: how far the panel is moved along `x` and `y`.
#' @param keys Character vector: all panels' `series_keys()`.
#' @param marks Data frame from `chosen_settings()`, by key.
#' @inheritParams series_keys
#' @return List of ggplot2's layers.
#' @noRd
facet_layers <- function(panel, facet, shift, keys, marks) {
  corners <- new_layer("blank", panel$frame$xlim, panel$frame$ylim, col = "black")
  own <- series_keys(panel)
  plain <- marks[1L, ]
  # A lone series must not look like one of another panel's.
  if (length(keys) > 0L) plain$col <- "grey25"
  lapply(c(list(corners), panel$layers), function(layer) {
    table <- layer$table
    table[c("x", "xend", "y", "yend")] <- Map(`+`, table[c("x", "xend", "y", "yend")], rep(shift, each = 2L))
    table$panel <- facet
    keyed <- !is.null(own) && is.null(layer$look$col)
    if (keyed) table$series <- factor(own[table$series], keys)
    ggplot_layer(layer$kind, table, layer$look, plain, keyed)
  })
}

#' One layer in ggplot2's terms
#' @param kind,table,look The parts of a layer, from `new_layer()`.
#' @param plain One row of marks: the look of marks without a series.
#' @param keyed Flag: does the series decide the look?
#' @return A layer of ggplot2.
#' @noRd
ggplot_layer <- function(kind, table, look, plain, keyed) {
  places <- switch(kind,
    segment = ,
    arrow = c(x = "x", y = "y", xend = "xend", yend = "yend"),
    rect = c(xmin = "x", ymin = "y", xmax = "xend", ymax = "yend"),
    band = c(x = "x", ymin = "y", ymax = "yend", group = "group"),
    c(x = "x", y = "y", group = "group"[kind == "line"], label = "label"[kind %in% c("text", "label")])
  )
  stroke <- c(colour = "col", linetype = "lty")
  looks <- switch(kind,
    blank = character(), point = c(colour = "col", shape = "pch"), rect = , band = c(fill = "col"),
    text = , label = c(colour = "col"), stroke
  )
  mapped <- keyed & !looks %in% names(look)
  settings <- switch(kind,
    blank = , band = list(), rect = list(colour = look$border %||% NA),
    point = list(size = 2 * plain$cex * look$cex),
    text = , label = list(size = 3.8 * plain$cex * look$cex, hjust = look$adj),
    list(linewidth = 0.45 * plain$lwd * look$lwd)
  )
  settings[names(looks)[!mapped]] <- utils::modifyList(as.list(plain), look)[looks[!mapped]]
  if (kind == "arrow") settings$arrow <- ggplot2::arrow(22, ggplot2::unit(0.08, "inches"))
  if (kind == "label") settings[c("fill", "label.padding")] <- list("white", ggplot2::unit(0.15, "lines"))
  if (look$alpha < 1) settings$alpha <- look$alpha
  places[names(looks)[mapped]] <- "series"
  geom <- switch(kind, line = "path", band = "ribbon", arrow = "segment", kind)
  do.call(getExportedValue("ggplot2", paste0("geom_", geom)), c(settings, list(
    mapping = do.call(ggplot2::aes, lapply(places, as.symbol)), data = table,
    show.legend = if (all(mapped) && kind != "text") NA else FALSE
  )))
}

#' The scales that give each series its look
#' @inheritParams facet_layers
#' @return List of ggplot2's scales.
#' @noRd
series_scales <- function(keys, marks) {
  shown <- !all(startsWith(as.character(keys), " "))
  looks <- if (length(keys) > 0L) c(colour = "col", fill = "col", shape = "pch", linetype = "lty")
  unname(Map(function(aesthetic, mark) {
    ggplot2::scale_discrete_manual(
      aesthetic, values = marks[[mark]], name = NULL, limits = keys, guide = if (shown) "legend" else "none"
    )
  }, names(looks), looks))
}
