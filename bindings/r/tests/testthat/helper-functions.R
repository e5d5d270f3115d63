# Designs and methods for the tests of a user's functions.

dummies <- list(
  design = list(type = "dummies", n = 40, pi = 0.4), grid = list(q = c(1, 5)), estimators = "HC0"
)
generated <- list(
  design = list(type = "function", formula = "y ~ x + z", truth = list(x = 1), n = 40),
  grid = list(law = c("normal", "t")), estimators = "HC0"
)

generate <- function(parameters) {
  x <- rnorm(parameters$n)
  error <- if (parameters$law == "t") rt(parameters$n, 3) else rnorm(parameters$n)
  list2DF(list(y = x + error, x = x, z = rnorm(parameters$n)))
}

# For the second column, in a regression of the first on all others.
hc0 <- function(data, parameters) {
  regressors <- cbind(as.matrix(data[-1L]), 1)
  weights <- solve(crossprod(regressors), t(regressors))
  residuals <- data[[1L]] - drop(regressors %*% (weights %*% data[[1L]]))
  list(estimate = sum(weights[1L, ] * data[[1L]]), se = sqrt(sum((weights[1L, ] * residuals)^2)))
}

flaky <- function(data, parameters) {
  luck <- runif(1L)
  if (luck < 0.1) stop("unlucky")
  if (luck > 0.9) warning("doubtful")
  if (luck > 0.5 && luck < 0.6) NA else hc0(data)
}

run_own <- function(config, replications = 40, threads = 1, ...) {
  mcsim::mc_run(config, replications, threads = threads, ...)
}

figures_of <- function(study, name, figures = c("rejection_rate", "ci_width", "bias", "se_ratio")) {
  rows <- study$summary[study$summary$estimator == name, figures, drop = FALSE]
  stopifnot(nrow(rows) > 0L)
  as.list(rows)
}
