test_that("felm's estimates and clustered errors are given again", {
  needs("lfe")
  data <- subset(transform(made_up_panel(), f = factor(region)), w > 0)
  for (model in quietly(list(
    lfe::felm(y ~ x + region | 0 | 0 | state, data),
    lfe::felm(y ~ d + x | year | 0 | state, data, weights = data$w),
    lfe::felm(y ~ d + x | unit | 0 | state, data, subset = year > 1)
  ))) {
    expect_equal(errors_of(model, "CR1"), model$cse)
  }
  model <- quietly(lfe::felm(y ~ x + I(2 * x) + z | unit + f:o | 0 | state + year, data))
  expect_equal(
    quietly(mc_fit(model, focus = "z"))$table,
    quietly(mc_fit(y ~ z + x | unit + f[[o]], data, cluster = ~ state + year))$table
  )
  expect_error(mc_fit(lfe::felm(y ~ o | year | (x ~ z), data)), "has instruments")
  expect_error(mc_fit(lfe::felm(y | z ~ x | year, data)), "several outcomes")
  kept <- data
  for (data in list(transform(kept, z = z + 1e-5 * (unit == 7)), transform(kept, y = y * 1.001),
                    data.frame(kept[order(kept$unit), ], row.names = NULL))) {
    expect_error(mc_vcov(model, "CR1"), "have changed")
  }
})

test_that("plm's models give its own robust errors", {
  needs("plm")
  data <- made_up_panel()
  index <- c("unit", "year")
  lag <- stats::lag
  panel <- plm::pdata.frame(data, index)
  for (model in list(
    plm::plm(y ~ x + lag(z) + factor(start), data, index = index),
    plm::plm(y ~ d + x, panel, effect = "twoways"), plm::plm(y ~ d + x, panel, effect = "time"),
    plm::plm(y ~ x + region, data, index = index, model = "pooling", subset = z > -1),
    plm::plm(y ~ x + z, data[data$unit <= 60L, ], index = index, model = "fd")
  )) {
    expect_matrix(mc_vcov(model, "CR0", cluster = ~unit), plm::vcovHC(model))
    expect_matrix(mc_vcov(model, "HO"), vcov(model))
  }
  differenced <- plm::plm(y ~ x + z, data, index = index, model = "fd")
  expect_equal(mc_vcov(differenced, "CR1", cluster = ~state), mc_vcov(model, "CR1", NULL, ~state))
  data$w <- data$w + 1
  model <- plm::plm(y ~ x, data, index = index, model = "pooling", weights = w)
  expected <- sandwich::vcovCL(lm(y ~ x, data, weights = w), ~state)
  expect_matrix(mc_vcov(model, "CR1", cluster = ~state), expected)
  expect_matrix(mc_vcov(model, "CR1", cluster = data$state), expected)
  expect_equal(mc_vcov(plm::plm(y ~ x, panel), "CR1", cluster = ~state)[[1L]],
               vcov(quietly(mc_fit(y ~ x | unit, data, NULL, "CR1", state)))[[1L]])
  complete <- na.omit(data)
  expect_error(mc_vcov(plm::plm(y ~ x, complete, index = index), "CR1", cluster = complete$state),
               "ambiguous")
  expect_error(mc_fit(plm::plm(y ~ x, data, index = index, weights = w)), "not weighted least")
  expect_error(mc_fit(plm::plm(y ~ x, panel, model = "random")), "plm's \"random\"")
  expect_error(mc_fit(plm::plm(y ~ x | z, panel)), "has instruments")
  data$x <- 2 * data$x
  expect_error(mc_vcov(model, "CR1", cluster = ~state), "have changed")
})

test_that("lm_robust's errors and degrees of freedom are given again", {
  kept <- data <- subset(made_up_panel(), w > 0 & unit <= 60L)
  lm_robust <- estimatr::lm_robust
  for (model in list(
    lm_robust(y ~ x * region, data, clusters = state, subset = year > 1),
    lm_robust(y ~ d + poly(z, 2) + x, data, clusters = state, fixed_effects = ~ unit + year)
  )) {
    ours <- quietly(mc_coeftest(model, "CR2"))
    expect_equal(ours[, "Std. Error"], model$std.error)
    expect_equal(attr(ours, "df"), model$df)
  }
  weighted <- lm_robust(y ~ d + x, data, w, clusters = state, fixed_effects = ~ unit + year,
                        se_type = "stata")
  expect_equal(errors_of(weighted, "CR1-full"), weighted$std.error, tolerance = 1e-6)
  plain <- lm_robust(y ~ x, data)
  expect_equal(errors_of(plain, "HC2-full"), plain$std.error)
  expect_output(print(quietly(mc_fit(model))), "30 of state, the model's own")
  expect_error(mc_fit(lm_robust(cbind(y, z) ~ x, data)), "several outcomes")
  row <- which(stats::complete.cases(data))[1L]
  for (name in c("y", "x", "unit", "state")) {
    data <- kept
    data[row, name] <- data[row, name] + 1
    expect_error(mc_vcov(model, "CR2"), "have changed")
  }
})
