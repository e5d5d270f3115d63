judged <- function() {
  data <- made_up_panel()
  data$judge <- paste(letters[1L + data$state %% 5L], sample(3L, nrow(data), TRUE))
  data$x <- data$x + data$z + as.integer(factor(data$judge)) %% 3L
  data$y <- data$y + data$x
  data
}
table_for <- function(...) quietly(mc_fit(..., estimators = "all"))$table[-1L]

test_that("a formula with instruments gives what the program does", {
  data <- judged()
  ours <- quietly(mc_fit(y ~ o | year | x ~ judge + z, data, cluster = ~unit, weights = ~w))
  expect_table(ours$table, program(
    "fit", as_file(data), "y ~ o | year | x ~ judge + z", "--cluster", "unit", "--weights", "w",
    "--format", "csv"
  ))
  outside <- data$z
  expect_equal(
    table_for(y ~ o | x ~ outside + splines::ns(w, 2), data),
    table_for("y ~ o | x ~ z + splines::ns(w, 2)", data)
  )
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(ours))
})

test_that("an estimator's covariance goes with its own estimate", {
  needs("lmtest", "car")
  fit <- quietly(mc_fit(y ~ o | x ~ judge, judged()))
  row <- fit$table[fit$table$estimator == "UJIVE", ]
  expect_equal(coef(fit), c(x = fit$details$estimate))
  expect_equal(coef(fit, "UJIVE"), c(x = row$estimate))
  expect_equal(lmtest::coeftest(fit, estimator = "UJIVE")[, 1L], row$estimate)
  expect_equal(lmtest::coeftest(fit, vcov(fit, "UJIVE"))[, 1L], row$estimate)
  test <- car::linearHypothesis(fit, "x = 0", estimator = "UJIVE")
  expect_equal(test$Chisq[2L], (row$estimate / row$se)^2)
  alone <- quietly(mc_fit(y ~ o | x ~ judge, judged(), estimators = "UJIVE"))
  expect_equal(coef(alone), c(x = row$estimate))
  expect_error(vcov(fit, "AR"), "only a test")
})

check_ivreg <- function(ivreg) {
  data <- judged()
  data$w[data$w == 0] <- 1
  model <- ivreg(y ~ o + x + region | region + o + judge + z, data = data, weights = data$w)
  expect_matrix(quietly(mc_vcov(model, "HO")), stats::vcov(model))
  expect_matrix(quietly(mc_vcov(model, "HC1")), sandwich::vcovHC(model, type = "HC1"))
  expect_matrix(
    quietly(mc_vcov(model, "CR1-full", cluster = ~unit)),
    sandwich::vcovCL(model, cluster = data[names(model$residuals), "unit"], type = "HC1")
  )
  expect_equal(rownames(quietly(mc_vcov(model, "HC1", focus = "o"))), "o")
  expect_error(mc_vcov(model, "UJIVE", focus = "x"), "an estimate of its own")
  expect_equal(table_for(model), table_for(y ~ o + region | x ~ judge + z, data, weights = ~w))
  # The judges span the courts, which are thus exogenous.
  spanned <- ivreg(
    y ~ x + factor(state %% 5) | judge,
    data = data, offset = data$o, subset = data$year > 1, model = FALSE
  )
  expect_equal(
    table_for(spanned),
    table_for(I(y - o) ~ factor(state %% 5) | x ~ judge, data[data$year > 1, ])
  )
  expect_error(mc_fit(quietly(ivreg(y ~ x + o | z, data = data))), "fewer instruments")
  data$judge <- rev(data$judge)
  expect_error(mc_fit(spanned), "changed")
}

test_that("AER's ivreg is a fitted model", {
  needs("AER", "sandwich")
  check_ivreg(AER::ivreg)
})

test_that("so is that of the package ivreg, unless it is robust", {
  needs("ivreg", "sandwich")
  check_ivreg(ivreg::ivreg)
  data <- judged()
  three_parts <- ivreg::ivreg(y ~ o | x | judge, data = data)
  expect_equal(table_for(three_parts), table_for(y ~ o | x ~ judge, data))
  expect_error(mc_fit(ivreg::ivreg(y ~ x | z, data = data, method = "M")), "rivreg")
})

test_that("iv_robust is a fitted model, with its effects and clusters", {
  needs("estimatr")
  data <- stats::na.omit(judged())
  data <- data[data$w > 0, ]
  plain <- estimatr::iv_robust(y ~ x + o | o + poly(z, 2), data, se_type = "HC1")
  expect_matrix(quietly(mc_vcov(plain, "HC1")), stats::vcov(plain))
  model <- estimatr::iv_robust(
    y ~ x + o | o + judge, data,
    weights = w, clusters = unit, fixed_effects = ~year, se_type = "stata"
  )
  expect_equal(
    table_for(model),
    table_for(y ~ o | year | x ~ judge, data, weights = ~w, cluster = ~unit)
  )
})

test_that("feols with instruments is a fitted model", {
  needs("fixest")
  data <- judged()
  model <- quietly(fixest::feols(
    y ~ o + region | unit + year | x ~ i(judge) + z, data,
    weights = ~w, cluster = ~unit
  ))
  expect_equal(quietly(mc_vcov(model, "CR1"))[, ], stats::vcov(model)[, ], tolerance = 1e-5)
  expect_equal(
    table_for(model, focus = "x"),
    table_for(
      y ~ o + region | unit + year | x ~ judge + z, data[fixest::obs(model), ],
      weights = ~w, cluster = ~unit
    )
  )
  two <- quietly(fixest::feols(y ~ o | x + x:o ~ z + z:o, data, subset = ~ year > 2))
  expect_matrix(quietly(mc_vcov(two, "HC1"))[, ], stats::vcov(two, "hetero")[, ])
  expect_equal(quietly(mc_fit(two))$details$focus, c("fit_x", "fit_x:o"))
  expect_error(mc_fit(summary(model, stage = 1)), "a first stage")
  data$z <- rev(data$z)
  expect_error(quietly(mc_fit(model)), "changed")
})

test_that("an audit gives one's own method the drawn outcome and endogenous column", {
  needs("AER", "sandwich")
  data <- stats::na.omit(judged())
  mine <- function(data, parameters) {
    model <- AER::ivreg(y ~ x + o | o + z, data = data)
    list(estimate = coef(model), covariance = sandwich::vcovHC(model, type = "HC1"))
  }
  audit <- quietly(mc_audit(
    y ~ o | x ~ z, data,
    estimators = "2SLS", methods = list(mine = mine), replications = 10
  ))
  widths <- with(as.data.frame(audit), split(ci_width, estimator))
  expect_equal(widths$mine, widths$`2SLS`)
})

test_that("the manual's example runs", {
  needs("AER")
  expect_output(quietly(run_examples("docs/instruments.md")), "UJIVE")
})
