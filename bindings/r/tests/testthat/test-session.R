expect_as_lm <- function(formula, data, ...) {
  fit <- testthat::expect_silent(mcsim::mc_fit(formula, data, estimators = "HO", ...))
  model <- stats::lm(formula, data)
  focus <- seq_along(stats::coef(fit)) + 1L
  testthat::expect_equal(unname(stats::coef(fit)), unname(stats::coef(model)[focus]))
  testthat::expect_equal(stats::residuals(fit), stats::residuals(model))
  testthat::expect_equal(stats::fitted(fit), stats::fitted(model))
}

# nolint start: object_name_linter, T_and_F_symbol_linter. These names are the point.
test_that("a name is a column, or else the session's, before any in another letter case", {
  data <- transform(made_up(), k = 3, t = year)
  Z <- rnorm(nrow(data))
  Z[5L] <- NA
  K <- 1
  Region <- "west"
  breaks <- c(-1, 1, 5)
  x <- 1
  for (formula in c(y ~ x + Z, y ~ x + I(t > K), y ~ Z + x, y / K - Z ~ x, y ~ x + Z:z,
                    y ~ x + I(region == Region), y ~ x + cut(t, breaks), y ~ x + poly(z, K),
                    y ~ x + I(t %in% breaks), y ~ x + I(z * pi), y ~ x + I(t > T))) {
    expect_as_lm(formula, data)
  }
  D <- as.Date("2000-01-03")
  data$day <- D + data$year - 2
  expect_as_lm(y ~ x + I(day >= D) + log(w, K + 1), data)
  expect_equal(coef(mc_fit("y ~ I(t > K)", data, estimators = "HO")),
               c("I(t > K)" = coef(lm(y ~ I(t > K), data))[[2L]]))
  expect_as_lm(y ~ . + I(Z^2), data[c("y", "x")])
  T <- 3
  expect_as_lm(y ~ x + I(year > T), data)
  expect_as_lm(y ~ x + I(year > T), made_up())
  State <- data$year
  expect_equal(suppressWarnings(vcov(mc_fit(y ~ x, data, cluster = ~State))),
               suppressWarnings(vcov(mc_fit(y ~ x, data, cluster = ~year))))
})

test_that("a match in another letter case warns, and a variable of another length stops", {
  data <- made_up()
  expect_warning(mc_fit(y ~ x + Z, data, estimators = "HO"), "no column 'Z', so 'z'")
  Z <- 1:3
  expect_warning(mc_fit(y ~ x + Z, data, estimators = "HO"), "no column 'Z', so 'z'")
  short <- 1:3
  expect_error(mc_fit(y ~ x + short, data), "has 3 value")
  expect_error(mc_fit(y ~ I(x * short), data), "has 3 value")
  exp <- function(x) x
  expect_warning(mc_fit(y ~ exp(x), data, estimators = "HO"), "own function exp")
})
# nolint end

test_that("a formula may have thousands of terms", {
  fit <- mc_fit(stats::reformulate(rep("x", 3000L), "y"), made_up(), estimators = "HO")
  expect_named(coef(fit), "x")
})

test_that("residuals are those of the rows used, without their weights", {
  data <- made_up()
  data$x[3L] <- NA
  data$w[7L] <- 0
  model <- lm(y ~ x + region, data[-7L, ], weights = w)
  fit <- mc_fit(y ~ x | region, data, estimators = "HC1", weights = w)
  expect_equal(residuals(fit), residuals(model))
  expect_equal(fitted(fit), fitted(model))
})

test_that("contrasts are refused just where they would change the focus", {
  data <- transform(made_up(), f = factor(region), up = z > 0)
  summed <- data
  contrasts(summed$f) <- contr.sum(3L)
  for (formula in c(y ~ f + x, y ~ x * f, y ~ x + x:f + f)) {
    expect_error(mc_fit(formula, summed), "contrasts that are set for f")
  }
  expect_error(mc_fit(y ~ f, summed, "(Intercept)"), "contrasts")
  for (formula in c(y ~ x + f, y ~ x + z * f, y ~ factor(f))) expect_as_lm(formula, summed)
  expect_equal(unname(coef(mc_fit(y ~ 0 + f, summed, estimators = "HO"))),
               unname(coef(lm(y ~ 0 + f, summed))))
  contrasts(summed$f) <- contr.treatment(3L)
  expect_as_lm(y ~ f, summed)
  contrasts(summed$f, 1L) <- contr.poly(3L)
  expect_error(mc_fit(y ~ x + f, summed), "would change the model")
  ordered <- transform(data, f = as.ordered(f))
  expect_warning(mc_fit(y ~ x * f, ordered, estimators = "HO"), "ordered")

  before <- options(contrasts = c("contr.sum", "contr.poly"))
  on.exit(options(before))
  for (formula in c(y ~ f, y ~ region, y ~ up, y ~ x * factor(year), y ~ I(z > 0))) {
    expect_error(mc_audit(formula, data), "options\\(contrasts")
  }
  expect_as_lm(y ~ x + f + up, data)
})

test_that("a factor with too few contrasts is no fixed effect", {
  data <- transform(made_up(), f = factor(state))
  for (coding in list(seq_len(40L), rep(0:1, 20L))) {
    contrasts(data$f, 1L) <- cbind(coding)
    model <- lm(y ~ x + f, data)
    theirs <- sandwich::vcovCL(model, ~state, type = "HC1")
    expect_matrix(mc_vcov(model, "CR1", cluster = ~state), theirs)
    expect_equal(c(mc_vcov(model, "CR1", "x", ~state)), theirs["x", "x"])
  }
})

test_that("levels are instants, and numbers to 15 digits", {
  data <- made_up()
  data$time <- as.POSIXct("2021-11-07 00:30", "America/New_York") + 3600 * data$year
  data$v <- ifelse(data$z > 0, 0.1 * data$year, data$year / 10)
  expected <- residuals(lm(y ~ x + factor(year), data))
  for (formula in c(y ~ x | time, y ~ x + factor(time), y ~ x | v, y ~ x + factor(v))) {
    expect_equal(residuals(mc_fit(formula, data, estimators = "HO")), expected)
  }
  # Clusters match exactly, as in sandwich.
  data$v <- ifelse(data$z > 0, 0.1 * data$state, data$state / 10)
  expect_warning(fit <- mc_fit(y ~ x, data, NULL, "CR1", ~v), "differ only by rounding")
  expect_equal(c(vcov(fit)), sandwich::vcovCL(lm(y ~ x, data), ~v)[2L, 2L])
})
