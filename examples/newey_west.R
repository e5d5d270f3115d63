# Newey-West errors from sandwich, where the regressor and the error are both AR(1).
library(mcsim)

generate <- function(parameters) {
  series <- function() {
    shocks <- rnorm(parameters$n)
    shocks[1] <- shocks[1] / sqrt(1 - parameters$rho^2) # so that it starts in its steady state
    as.vector(stats::filter(shocks, parameters$rho, "recursive"))
  }
  x <- series()
  data.frame(x = x, y = x + series())
}

newey_west <- function(lag) {
  function(data, parameters) {
    model <- lm(y ~ x, data)
    covariance <- sandwich::NeweyWest(model, lag = lag, prewhite = FALSE)
    list(estimate = coef(model), covariance = covariance)
  }
}

config <- list(
  title = "Newey-West errors under serial correlation",
  design = list(type = "function", n = 200, formula = "y ~ x", truth = list(x = 1)),
  grid = list(rho = c(0, 0.5, 0.9)),
  estimators = "HC1"
)
methods <- list("NW(4)" = newey_west(4), "NW(12)" = newey_west(12))
study <- mc_run(config, replications = 500, generate = generate, methods = methods)
print(study)
