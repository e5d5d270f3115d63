needs("fixest")
library(fixest)
setFixest_notes(FALSE)

test_that("the estimates, CR1, HC1 and the statistics are fixest's", {
  data <- made_up_panel()
  for (model in quietly(list(
    feols(y ~ d + x | unit + year, data, cluster = ~state),
    feols(y ~ d + x | unit + year, data, cluster = "unit", fixef.rm = "none"),
    feols(y ~ x * region + I(2 * x), data, cluster = data$state, weights = ~w),
    feols(y ~ i(year, x, ref = 3) + poly(z, 2) | unit, data, cluster = ~state, subset = ~ year > 1),
    feols(y ~ i(region) + x | unit^d, data, vcov = "cluster", weights = data$w),
    feols(y ~ x + z | year[o] + region[[w]], data, cluster = ~ state + unit^d, fixef.tol = 1e-9),
    feols(f(y) ~ l(x, 0:1) + d(z) | unit, data, panel.id = ~ unit + year, cluster = ~state),
    feols(y ~ l(x, 2) | unit, panel(data, ~ unit + year), cluster = ~state),
    feols(y ~ sunab(start, year) + x | unit + year, data, cluster = ~state, weights = ~w),
    feols(y ~ sunab(start, year) | unit + year, data, cluster = ~state, subset = ~ year > 1),
    summary(feols(y ~ sunab(start, year) | unit + year, data, cluster = ~state), agg = "att"),
    summary(feols(y ~ sunab(start, year) | unit + year, data, cluster = data$unit), agg = "cohort")
  ))) {
    ours <- quietly(mc_coeftest(model, "CR1"))
    expect_equal(ours[, , drop = FALSE], coeftable(model)[, , drop = FALSE], tolerance = 1e-5)
    expect_equal(mc_vcov(model, "HC1", cluster = FALSE)[, ], quietly(vcov(model, "hetero"))[, ],
                 tolerance = 1e-5)
    fit <- quietly(mc_fit(model, estimators = "CR1"))
    expect_identical(nobs(fit), nobs(model))
    expect_equal(unlist(generics::glance(fit)[c("r.squared", "within.r.squared")]),
                 r2(model, c("r2", "wr2")), ignore_attr = TRUE, tolerance = 1e-6)
  }
})

test_that("an offset is part of the outcome's mean and of the fitted values", {
  data <- made_up_panel()
  model <- feols(y ~ x | unit, data, offset = ~o, cluster = ~state)
  fit <- quietly(mc_fit(model))
  expect_equal(vcov(fit, "CR1")[[1L]], vcov(model)[[1L]])
  expect_equal(unname(fitted(fit)), fitted(model))
  expect_equal(fit$statistics$outcome_mean, mean(data$y[obs(model)]))
})

test_that("the model gives what its formula does, and says whose the clusters are", {
  data <- made_up_panel()
  model <- feols(y ~ d + x | unit[o] + year, data, cluster = ~state, fixef.rm = "none")
  fit <- quietly(mc_fit(model))
  expect_equal(fit$table, quietly(mc_fit(y ~ d + x | unit[o] + year, data, cluster = state))$table)
  expect_output(print(fit), "30 of state, the model's own")
  expect_output(print(mc_coeftest(model, "CR2")), "CR2, by state .the model's own clusters")
  expect_output(print(quietly(mc_audit(model, replications = 20))), "the model's own")
  expect_false(any(grepl("own", quietly(mc_fit(model, cluster = ~unit))$description)))
  expect_identical(quietly(mc_fit(model, cluster = FALSE))$estimator, "HCAc")
  expect_warning(mc_vcov(model, "HC1"), "ignores the model's clusters")
  expect_warning(mc_vcov(summary(model, vcov = DK ~ year), "HC1"), "Driscoll")
  expect_output(print(mc_coeftest(summary(model, cluster = ~ state^d), "CR1")), "by state\\^d ")
  expect_error(mc_fit(quietly(summary(model, cluster = ~ state + year + region))), "3 dimensions")
})

test_that("the focus is a term as written, whatever its columns are called", {
  data <- transform(made_up_panel(), x2 = z^2, treated = as.numeric(start < 1000))
  formula <- y ~ treated + i(year, treated, 3) + x + x2 + i(region) + x:region | unit
  model <- quietly(feols(formula, data))
  focus <- function(...) names(coef(quietly(mc_fit(model, ..., estimators = "HC1"))))
  expect_identical(focus(), paste0("year::", c(1:2, 4:8), ":treated"))
  expect_identical(focus(focus = "x"), "x")
  expect_identical(focus(focus = "i(region)"), c("region::south", "region::west"))
  expect_length(focus(focus = "x:region"), 2L)
  expect_identical(focus(focus = "all"), names(coef(model)))
  expect_error(focus(focus = "treated"), "no coefficient for it")
})

test_that("several estimations give a list", {
  data <- made_up_panel()
  models <- feols(c(y, z) ~ csw(x, o) | sw(unit, year), data, weights = ~w, fsplit = ~ unit > 30,
                  cluster = ~state)
  matrices <- mc_vcov(models, "CR1")
  expect_named(matrices, names(models))
  for (k in seq_along(models)) expect_equal(matrices[[k]][, ], vcov(models[[k]])[, ])
  models <- feols(y ~ csw(x, z) | unit, data)
  expect_s3_class(quietly(mc_fit(models))[[2L]], "mc_fit")
  expect_s3_class(mc_coeftest(models, "HC1")[[2L]], "mc_coeftest")
  out <- tempfile()
  expect_length(quietly(mc_audit(models, estimators = "HC1", replications = 10, out = out)), 2L)
  expect_identical(dir(out), c("1", "2"))
  expect_match(quietly(mc_table(models)), "[(]1[)] +[(]2[)]")
})

test_that("data that were changed, sorted or removed give no number", {
  kept <- data <- made_up_panel()
  model <- feols(y ~ x | unit + year, data, cluster = ~state, weights = ~w)
  row <- obs(model)[9L]
  for (name in c("y", "x", "unit", "state", "w")) {
    data <- kept
    data[row, name] <- data[row, name] + if (name %in% c("unit", "state")) 1 else 1e-5
    expect_error(mc_vcov(model, "CR1"), "have changed", class = "mc_input_error")
  }
  for (data in list(kept[order(kept$unit), ], kept[-1L, ], kept[names(kept) != "x"])) {
    expect_error(mc_fit(model), "have changed")
  }
  rm(data)
  expect_error(mc_audit(model), "have changed")
  expect_equal(coef(quietly(mc_fit(model, kept))), coef(model))
})

test_that("what is not least squares is refused by name", {
  data <- made_up_panel()
  expect_error(mc_fit(quietly(fepois(w ~ x | year, data))), "fitted by fepois")
  expect_error(mc_fit(feglm(y ~ x, data)), "fitted by feglm")
  expect_error(mc_fit(feols(y ~ x | year, data, lean = TRUE)), "lean = TRUE")
  expect_error(mc_fit(feols(y ~ 1 | year, data)), "no coefficients")
})

test_that("fixest's tools, car and marginaleffects take the matrix", {
  needs("car", "marginaleffects")
  data <- made_up_panel()
  model <- feols(y ~ sunab(start, year) + x | unit + year, data, cluster = ~state)
  expect_equal(coeftable(summary(model, vcov = mc_vcov(model, "CR3")))[, ],
               quietly(mc_coeftest(model, "CR3"))[, ], tolerance = 1e-6)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  drawn <- iplot(model, vcov = mc_vcov(model, "CR3"))$prms
  ours <- confint(quietly(mc_coeftest(model, "CR3")))
  expect_equal(drawn$ci_low[!drawn$is_ref], unname(ours[-nrow(ours), 1L]), tolerance = 1e-6)

  model <- feols(y ~ d + x | unit + year, data, cluster = ~state)
  v <- mc_vcov(model, "CR2")
  expect_true(all(pvalue(model, vcov = v) >= mc_coeftest(model, "CR2")[, 4L] - 1e-9))
  expect_output(print(etable(model, vcov = list(CR2 = v))), "S.E. type +CR2")
  padded <- quietly(mc_vcov(model, "CRK", "d", complete = TRUE))
  expect_identical(is.na(c(se(model, vcov = padded))), c(d = FALSE, x = TRUE))
  tested <- quietly(mc_fit(model, estimators = "CR3", test = "d = x"))$details$tests[[1L]]
  v <- mc_vcov(model, "CR3")
  by_car <- car::linearHypothesis(model, "d = x", vcov. = v, test = "F", error.df = attr(v, "df.t"))
  expect_equal(by_car[["Pr(>F)"]][2L], tested$estimators$CR3$p, tolerance = 1e-6)
  by_slopes <- marginaleffects::hypotheses(model, "d - x = 0", vcov = v, df = attr(v, "df.t"))
  expect_equal(c(by_slopes$p.value), tested$estimators$CR3$p, tolerance = 1e-4)
})

test_that("the worked example runs", {
  needs("modelsummary")
  expect_output(quietly(run_examples("docs/models.md")), "recommended.*CR2, by state")
})
