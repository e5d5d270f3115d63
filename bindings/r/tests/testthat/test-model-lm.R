test_that("a fit of the model is that of its formula", {
  data <- made_up_panel()
  model <- lm(y ~ d + x + factor(unit) + factor(year), data, weights = w, subset = year > 1)
  methods <- c("CR1", "CR2", "WCR-S", "CR3(cluster = unit)", "PAIRS(draws = 49)", "HCAc")
  ours <- quietly(mc_fit(model, cluster = state, estimators = methods, test = "d = x"))
  theirs <- quietly(mc_fit(y ~ d + x | unit + year, data, NULL, methods, state, w,
                           subset = year > 1, test = "d = x"))
  expect_equal(ours$table, theirs$table)
  expect_equal(residuals(ours), residuals(theirs))
  expect_named(ours$statistics$effects, c("unit", "year"))
  expect_equal(ours$statistics$r_squared, summary(model)$r.squared)
  expect_output(print(ours), "taken from lm.*1 dropped for a weight of zero.*Weights: w")
})

test_that("an audit of the model is that of its formula", {
  data <- made_up()
  ours <- mc_audit(aov(y ~ x + z + region, data), cluster = ~state, replications = 100)
  theirs <- mc_audit(y ~ x + z + region, data, cluster = ~state, replications = 100)
  expect_equal(ours$summary, theirs$summary)
})

test_that("an audit's folder is reused for the same model alone", {
  data <- made_up()
  out <- tempfile()
  audit <- function() mc_audit(lm(y ~ x, data), estimators = "HC1", replications = 50, out = out)
  first <- audit()
  expect_identical(audit()$summary, first$summary)
  data$y <- data$y * (1 + data$x^2)
  expect_false(identical(quietly(audit())$summary$mean_se, first$summary$mean_se))
})

test_that("the focus is the first term as written, or all terms, in the model's coding", {
  data <- transform(made_up(), all = z^2)
  model <- lm(y ~ x:z + region + splines::bs(w), data, contrasts = list(region = "contr.sum"))
  coefficients <- function(...) coef(quietly(mc_fit(..., estimators = "HC1")))
  expect_equal(coefficients(model), coef(model)["x:z"])
  expect_equal(coefficients(model, focus = "all"), coef(model)[-1L])
  expect_equal(coefficients(model, focus = c("all", "(Intercept)")), coef(model))
  expect_equal(coefficients(model, focus = "all", keep = "^region"), coef(model)[2:3])
  expect_named(coefficients(lm(y ~ x + all, data), focus = "all"), "all")
  expect_named(coefficients(y ~ x + all, data, "all"), "all")
  expect_named(coefficients(y ~ x + I(2 * state) + z | state, data, "all"), c("x", "z"))
})

test_that("a coefficient without a variance is NA in the whole matrix", {
  data <- made_up()
  model <- lm(y ~ x + factor(state), data)
  expect_warning(v <- mc_vcov(model, "CR3", cluster = ~state), "undefined for '.Intercept")
  expect_identical(dimnames(v), dimnames(vcov(model)))
  expect_identical(which(!is.na(diag(v))), c(x = 2L))
  expect_equal(v["x", "x"], mc_vcov(model, "CR3", "x", ~state)[[1L]])
  padded <- mc_vcov(model, "CR3", "x", ~state, complete = TRUE)
  expect_equal(padded[, ], v[, ])

  data <- transform(rbind(data, data), unit = factor(rep(1:240, each = 2L)))
  model <- lm(y ~ x + unit, data)
  expect_warning(v <- mc_vcov(model, "HC1"), "past the limit of 200, so those of unit")
  expect_identical(dimnames(v), dimnames(vcov(model)))
  expect_equal(v["x", "x"], sandwich::vcovHC(model, "HC1")["x", "x"])
})

test_that("RI computes the terms that use the assignment anew, or refuses", {
  data <- transform(made_up(), treated = as.numeric(state < 15))
  ri <- function(...) {
    quietly(mc_fit(..., estimators = "RI(draws = 99)", assignment = "treated", by = "state"))
  }
  formula <- y ~ treated * x + region
  expect_equal(ri(lm(formula, data))$table, ri(formula, data)$table)
  double <- function(v) 2 * v
  expect_error(ri(lm(y ~ treated + x:double(treated), data)), "cannot be computed anew")
  expect_error(ri(y ~ treated + x:double(treated), data), "only R can compute it")
})

test_that("what is the model's own cannot be given again", {
  data <- made_up()
  model <- lm(y ~ x, data)
  expect_error(mc_fit(model, weights = w), "has its own 'weights'")
  expect_error(mc_audit(model, subset = x > 0), "has its own 'subset'")
  expect_error(mc_fit(model, min_count = 2), "keeps its own columns")
  expect_error(mc_fit(glm(y ~ x, data = data)), "of class glm")
  expect_error(mc_fit(3, data), "'formula' is of class numeric")
  expect_error(mc_fit(lm(y ~ 1, data)), "name .Intercept. as the focus")
  moved <- data
  rm(data)
  expect_error(mc_fit(model, cluster = ~state), "cannot be found")
  expect_equal(vcov(quietly(mc_fit(model, moved, cluster = state)), "CR1")[[1L]],
               sandwich::vcovCL(model, moved$state)[2L, 2L])
})

test_that("R computes what the library's formulas lack", {
  data <- transform(made_up(), v = replace(w, 4L, NA))
  data$m <- cbind(a = data$z, b = data$z^2)
  knots <- c(-1, 1)
  capped <- function(v) pmin(v, 1)
  for (formula in c(
    y ~ splines::bs(v, 4) + x, capped(y) ~ splines::ns(x, knots = knots) * region, y ~ m + x,
    y ~ x + m[, 2], y ~ round(x, 1) + data$z, y ~ I(x - median(x)) + interaction(region, year > 1),
    y ~ I(v - mean(v, na.rm = TRUE)), y ~ factor(year, levels = 4:0), y ~ as.numeric(factor(region))
  )) {
    fit <- quietly(mc_fit(formula, data, "all", "HC1"))
    model <- lm(formula, data)
    expect_equal(coef(fit), coef(model)[names(coef(fit))])
    expect_length(coef(fit), length(coef(model)) - 1L)
  }
  expect_equal(residuals(mc_fit(y ~ x | interaction(region, year), data, NULL, "HC1")),
               residuals(mc_fit(y ~ x | region^year, data, NULL, "HC1")))
  expect_error(mc_fit(y ~ stats::lag(x), data), class = "mc_input_error")
  expect_error(mc_fit(y ~ lag(x), data), "order in time")
  expect_error(mc_fit(y ~ x + offset(z), data), "subtract it")
  expect_error(mc_fit(y ~ sqrtt(w), data), "did you mean 'sqrt'")
  expect_error(mc_fit(y ~ diff(x), data), "gives 239 value")
  expect_error(mc_fit(y ~ splines::bs(nowhere), data), "R cannot compute")
  expect_error(mc_fit(cbind(y, z) ~ x, data), "has several columns")
  expect_error(mc_fit(y ~ x | splines::bs(z), data), "has several columns")
})
