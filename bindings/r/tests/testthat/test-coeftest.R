quiet_fit <- function(...) suppressWarnings(mcsim::mc_fit(...))

test_that("each coefficient's interval has its own degrees of freedom", {
  data <- transform(made_up(), rare = as.numeric(state < 3))
  model <- lm(y ~ rare + x + z, data)
  theirs <- clubSandwich::conf_int(model, "CR2", 0.9, cluster = data$state)
  tests <- mc_coeftest(model, "CR2", cluster = ~state)
  expect_equal(unname(confint(tests, level = 0.9)), cbind(theirs$CI_L, theirs$CI_U))
  expect_equal(broom::tidy(tests, TRUE, 0.9)$conf.low, theirs$CI_L)
  expect_equal(unname(tests[, 4L]),
               clubSandwich::coef_test(model, "CR2", cluster = data$state)$p_Satt)
  expect_output(print(tests), "by CR2.*df")

  fit <- quiet_fit(y ~ rare + x + z, data, ~ rare + x, c("CR2", "CR1"), ~state)
  for (ours in list(mc_coeftest(fit), lmtest::coeftest(fit), lmtest::coeftest(fit, vcov(fit)))) {
    expect_equal(ours[, ], tests[2:3, ])
    expect_equal(confint(ours), confint(fit))
  }
  expect_equal(lmtest::coefci(fit, "x", estimator = "CR1"), confint(fit, "x", estimator = "CR1"))
  expect_equal(colnames(mc_coeftest(model, "HCAc", "x"))[3L], "z value")
  expect_error(mc_coeftest(fit, cluster = ~year), "fit again")
})

test_that("car's tests have the estimator's reference distribution", {
  data <- transform(made_up(), few = state %% 7)
  model <- lm(y ~ x + z + w, data)
  fit <- quiet_fit(y ~ x + z + w, data, ~ x + z, c("CR2", "CR1", "HC1"), ~few)
  p_of <- function(...) rev(car::linearHypothesis(fit, ...))[2L, 1L]
  for (name in c("CR2", "CR1", "HC1")) {
    p <- fit$table$p[fit$table$estimator == name]
    expect_equal(p_of("z", estimator = name), p[2L])
    expect_equal(p_of(c("x", "z"), estimator = name), p[3L])
    expect_equal(p_of(diag(2L), vcov. = vcov(fit, name)), p[3L])
  }
  expect_equal(p_of(c("x = z", "x + z = 0")), clubSandwich::Wald_test(
    model, clubSandwich::constrain_zero(2:3), "CR2", cluster = data$few
  )$p_val)
  v <- sandwich::vcovCL(model, ~few, type = "HC1")
  t <- (coef(model)[[2L]] - coef(model)[[3L]] - 1) / sqrt(v[2L, 2L] + v[3L, 3L] - 2 * v[2L, 3L])
  expect_equal(p_of("x = z + 1", estimator = "CR1"), 2 * pt(-abs(t), 6))
  expect_error(p_of("x = z"), "not for this hypothesis")
})
