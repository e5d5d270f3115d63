two_fits <- function() {
  data <- made_up_panel()
  quietly(list(
    mcsim::mc_fit(y ~ d + x, data, "all"),
    mcsim::mc_fit(y ~ d + x | unit + year, data, cluster = ~state, weights = ~w)
  ))
}

test_that("a table is the program's", {
  data <- made_up()
  formulas <- c("y ~ x + z", "y ~ x + z | state")
  fits <- lapply(formulas, mc_fit, data, "all", c("HC1", "HC3"))
  for (format in c("text", "latex", "markdown", "html")) {
    theirs <- program("fit", as_file(data), formulas, "--focus", "all", "--estimators", "HC1,HC3",
                      "--stars", "--format", format)
    ours <- mc_table(fits[[1L]], fits[[2L]], format = format, stars = TRUE)
    expect_identical(strsplit(c(ours), "\n")[[1L]], theirs)
  }
})

test_that("a table takes names, labels, models and a choice of estimators", {
  fits <- two_fits()
  text <- mc_table(list(Pooled = fits[[1L]]), Within = fits[[2L]],
                   labels = c(d = "Law"), digits = 2)
  expect_match(text, "Pooled +Within")
  expect_match(text, sprintf("Law +%.2f +%.2f", coef(fits[[1L]])[[1L]], coef(fits[[2L]])))
  expect_match(text, "Standard errors +HCAc +CR2, by state")
  expect_match(mc_table(fits, estimators = c("HC3", "CR3", "WCR-S")),
               "WCR-S +\\[.*Brackets hold 95%")
  expect_error(mc_table(fits, estimators = "HC3"), "fit 2 has none")
  expect_error(mc_table(fits[[1L]], estimators = c("HC3", "HC9")), "no fit has the estimator 'HC9'")
  expect_error(mc_table(fits, format = "word"), "'format'")
  expect_error(mc_table(), "needs a fit")
  data <- made_up()
  expect_match(mc_table(lm(y ~ x + z, data), cluster = ~state), "\nz .*CR2, by state")
  expect_s3_class(knitr::knit_print(mc_table(fits, format = "latex")), "knit_asis")
})

test_that("modelsummary shows one estimator, with its own degrees of freedom", {
  needs("modelsummary", "parameters", "performance")
  fits <- two_fits()
  cells <- function(...) {
    table <- modelsummary::modelsummary(fits, output = "data.frame", fmt = 6, ...)
    stats::setNames(table[["(2)"]], paste0(table$term, sub("^(.)", " \\1", table$statistic)))
  }
  shown <- cells(statistic = c("std.error", "conf.int"))
  expect_identical(shown[["d std.error"]], sprintf("(%.6f)", sqrt(vcov(fits[[2L]]))))
  expect_identical(shown[["d conf.int"]],
                   do.call(sprintf, c("[%.6f, %.6f]", as.list(confint(fits[[2L]])))))
  expect_identical(shown[c("Std.Errors", "FE: unit", "Num.Obs.")], ignore_attr = TRUE,
                   c("CR2, by state", "X", as.character(nobs(fits[[2L]]))))
  expect_true(all(c("R2", "R2 Within", "Mean of outcome") %in% names(shown)))
  other <- modelsummary::get_estimates(fits[[2L]], estimator = "WCR-S")
  expect_equal(other$p.value, fits[[2L]]$details$estimators[["WCR-S"]]$p)
  expect_identical(nrow(generics::tidy(fits[[2L]])), 6L)
})

test_that("texreg does too", {
  needs("texreg")
  fits <- two_fits()
  taken <- texreg::extract(fits[[2L]])
  expect_equal(taken@pvalues, fits[[2L]]$details$estimators$CR2$p)
  expect_match(texreg::screenreg(fits), "Fixed effects: unit +62.*CR2, by state .clusters. +30")
  expect_equal(texreg::extract(fits[[2L]], estimator = "WCR-S")@ci.low,
               confint(fits[[2L]], estimator = "WCR-S")[[1L]])
})

test_that("an event study is drawn along its periods, and anything else by name", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  data <- transform(made_up_panel(), event = ifelse(start < 1000, year - start, -1))
  fit <- quietly(mc_fit(y ~ i(event, ref = -1) + x | unit + year, data, "all", cluster = state))
  chart <- fit$charts[[1L]]
  expect_identical(c(chart$x, chart$baselines), c(-5:-2, 0:4, -1))
  expect_equal(chart$lines[[2L]]$low, unname(confint(fit)[1:9, 1L]))
  plot(fit)
  expect_true(graphics::par("usr")[1L] < -5)
  plot(fit, c("CR2", "WCR-S"), "coefficients", main = "Own title")
  expect_true(graphics::par("usr")[2L] > 9)
  expect_error(plot(fit, "HC1"), "must be one of the fit's")
  spline <- quietly(mc_fit(y ~ splines::bs(x), data))
  expect_error(plot(spline, kind = "event"), "choose from coefficients")
  # One treated state leaves some intervals undefined, and so few draws leave one without ends.
  fit <- quietly(mc_fit(y ~ x + I(state == 1), data, "all", cluster = state, bootstrap_draws = 9))
  expect_silent(plot(fit))
})
