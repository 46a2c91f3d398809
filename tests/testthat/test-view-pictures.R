test_that("a covariate's curve holds the others still, and says so", {
  panels <- picture_of(vole_fit(), "phi")
  expect_length(panels, 1L)
  expect_identical(panels[[1]][c("series", "note")], list(series = c("sex F", "sex M"), note = "at rain 4.8"))
  expect_identical(panels[[1]]$frame[c("xlab", "ylab")], list(xlab = "Mass", ylab = "Survival"))
  band <- panels[[1]]$layers[[1]]$table
  expected <- predict(
    vole_fit(), data.frame(mass = band$x, sex = c("F", "M")[band$series], rain = 4.8), "phi"
  )
  expect_equal(c(band$y, band$yend), c(expected$lower, expected$upper))
})

test_that("users choose what goes along the axis, in colour and in panels", {
  fit <- yearly_vole_fit()
  expect_identical(frames_of(picture_of(fit, along = "mass"), "main"), fit$data$labels[1:5])
  panels <- picture_of(fit, along = "mass", colour_by = "time", panel_by = "sex", at = list(time = 2000:2001))
  expect_identical(frames_of(panels, "main"), c("Sex F", "Sex M"))
  line <- panels[[2]]$layers[[2]]$table
  at <- data.frame(mass = line$x, sex = "M", time = panels[[2]]$series[line$series])
  expect_equal(line$y, predict(fit, at, "phi")$estimate)
  expect_length(picture_of(vole_fit(), along = "rain", colour_by = "mass")[[1]]$series, 3L)
  expect_identical(names(picture_of(fit, "phi", along = "sex")[[1]]$ticks$x), c("F", "M"))
  ages <- update(fit, phi ~ I(Age > 0) + sex)
  expect_identical(picture_of(ages, "phi", colour_by = "Age")[[1]]$series, c("Age <= 0", "Age > 0"))
  expect_refused(plot(fit, along = "weight"), "argument", "`weight`", "`mass`")
  expect_refused(plot(fit, along = "sex", panel_by = "sex"), "argument", "only one")
  expect_refused(plot(fit, at = list(sex = c("F", "male"))), "newdata", "`male`")
  expect_warning(picture_of(fit, type = "forest", along = "sex"), "`along` has no effect")
})

test_that("forest plots, weights and averages draw their tables", {
  forest <- picture_of(vole_fit(), "p", type = "forest")[[1]]
  expect_identical(names(forest$ticks$y), c("Detection, sex F", "Detection, sex M"))
  expect_equal(rev(forest$layers[[1]]$table$xend), estimates(vole_fit(), "p")$upper)
  effects <- picture_of(vole_fit(), "phi", type = "coefficients")[[1]]
  expect_identical(names(effects$ticks$y), paste("Survival,", c("mass", "sex M", "rain", "mass x sex M")))
  expect_equal(rev(effects$layers[[2]]$table$x), unname(confint(vole_fit())[2:5, 1]))
  table <- compare_models(vole_fit(), yearly_vole_fit())
  expect_equal(picture_of(table)[[1]]$layers[[1]]$table$xend, table$weight)
  average <- average_models(table, "phi", expand.grid(mass = 10:30, sex = "F", time = 2001))
  expect_equal(picture_of(average)[[1]]$layers[[1]]$table$yend, average$upper)
  expect_identical(picture_of(subset(average, mass < 13))[[1]]$layers[[2]]$table$x, c(10, 11, 12))
})

test_that("a diagram has an arrow for each possible move", {
  withr::local_pdf(NULL)
  expect_identical(plot(model_cjs())$label, c("phi", "rest"))
  arrows <- plot(site_fit(), type = "diagram")
  moves <- arrows[arrows$step == "movement", ]
  expect_identical(paste0(moves$state, moves$to), c("AA", "AB", "BA", "BB", "BC", "CA", "CB", "CC"))
  expect_identical(arrows$label[c(1, 3, 5)], sprintf("%.2f", estimates(site_fit(), "phi")$estimate))
  at <- list(time = 2001, sex = "M", mass = 25)
  expect_equal(
    plot(vole_fit(), type = "diagram", at = at)$estimate[[1]],
    predict(vole_fit(), data.frame(at), "phi")$estimate
  )
})

test_that("what is added to a lone graph lands on its axes", {
  withr::local_pdf(NULL)
  before <- par("plt")
  plt <- NULL
  withr::defer(setHook("plot.new", NULL, "replace"))
  setHook("plot.new", function() plt <<- par("plt"))
  plot(vole_fit(), "phi")
  expect_equal(plt, before)
})

test_that("autoplot() draws the marks that plot() does", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  table <- compare_models(vole_fit(), yearly_vole_fit())
  pictures <- list(
    list(vole_fit()), list(vole_posterior(), "p", "trace"), list(model_cjs()), list(table),
    list(average_models(table, "p")), list(simulated_voles(), "counts"), list(m_array(simulated_voles()))
  )
  for (arguments in pictures) {
    picture <- do.call(ggplot2::autoplot, arguments)
    built <- expect_no_warning(ggplot2::ggplot_build(picture))$data
    drawn <- built[!vapply(picture$layers, function(layer) inherits(layer$geom, "GeomBlank"), NA)]
    layers <- unlist(lapply(do.call(picture_of, arguments), `[[`, "layers"), recursive = FALSE)
    expect_equal(
      lapply(unname(drawn), function(marks) sort(marks[["ymin"]] %||% marks$y)),
      lapply(layers, function(layer) sort(layer$table$y))
    )
  }
  picture <- ggplot2::autoplot(vole_fit(), "p", main = "Voles", col = "red")
  expect_identical(picture$data, estimates(vole_fit(), "p"))
  expect_identical(c(picture$labels$title, ggplot2::layer_data(picture, 2)$colour), c("Voles", "red", "red"))
  expect_warning(ggplot2::autoplot(vole_fit(), "p", las = 2), "`las`")
})

test_that("a diagram shows where recruits come from", {
  withr::local_pdf(NULL)
  arrows <- plot(model_pradel())
  expect_identical(
    paste(arrows$state, arrows$to, arrows$label),
    c("alive alive phi", "alive dead rest", "senior alive gamma", "recruit alive rest")
  )
  expect_identical(subset(plot(model_jolly_seber()), state == "new")$label, "entry")
})

test_that("in a small diagram no box hides another, or the head of an arrow", {
  withr::local_pdf(NULL, width = 3.5, height = 2.5)
  boxes <- NULL
  record <- function(left, bottom, right, top, border) {
    if (!is.na(border)) boxes <<- c(boxes, list(data.frame(left, bottom, right, top)))
  }
  tracer <- bquote(.(record)(xleft, ybottom, xright, ytop, border))
  suppressMessages(trace("rect", tracer, print = FALSE, where = asNamespace("graphics")))
  withr::defer(suppressMessages(untrace("rect", where = asNamespace("graphics"))))
  for (model in list(model_cjs(), model_live_dead(), model_multistate(states = paste("site", 1:12)))) {
    boxes <- NULL
    plot(model)
    panels <- picture_of(model)
    expect_length(boxes, length(panels))
    for (k in seq_along(panels)) {
      box <- boxes[[k]]
      apart <- outer(box$left, box$right, `>`) | outer(box$bottom, box$top, `>`)
      expect_true(all((apart | t(apart))[upper.tri(apart)]))
      heads <- Find(function(layer) layer$kind == "arrow", panels[[k]]$layers)$table
      across <- outer(heads$xend, box$left, `>`) & outer(heads$xend, box$right, `<`)
      expect_false(any(across & outer(heads$yend, box$bottom, `>`) & outer(heads$yend, box$top, `<`)))
    }
  }
})
