# The imputation estimator of Borusyak, Jaravel and Spiess against two-way fixed effects. Units
# adopt a treatment in year 3 or 6 of 8, or never, and its effect rises by `growth` each year.
library(mcsim)

generate <- function(parameters) {
  data <- expand.grid(year = 1:8, unit = seq_len(parameters$units))
  data$start <- c(3, 6, 99)[data$unit %% 3 + 1]
  data$d <- as.numeric(data$year >= data$start)
  data$effect <- data$d * (1 + parameters$growth * (data$year - data$start))
  data$y <- rnorm(parameters$units)[data$unit] + data$year / 4 + data$effect + rnorm(nrow(data))
  data
}

# The untreated rows give the unit and year effects, and a treated row's gap to those is its effect.
imputation <- function(data, parameters) {
  treated <- data$d == 1
  dummies <- model.matrix(~ factor(unit) + factor(year), data)
  projection <- solve(crossprod(dummies[!treated, ]), t(dummies[!treated, ]))
  gap <- drop(data$y - dummies %*% (projection %*% data$y[!treated]))
  # The estimate is the sum of weight * y, and its variance is clustered by unit.
  weight <- treated / sum(treated)
  weight[!treated] <- -colMeans(dummies[treated, ]) %*% projection
  error <- gap - treated * ave(gap, data$start, data$year)
  list(estimate = mean(gap[treated]), se = sqrt(sum(rowsum(weight * error, data$unit)^2)))
}

config <- list(
  title = "Two-way effects (CR1) and imputation in a staggered design",
  design = list(
    type = "function", units = 45, formula = "y ~ d | unit + year", cluster = "unit",
    truth = list(d = "mean(effect) / mean(d)")
  ),
  grid = list(growth = c(0, 0.5)),
  estimators = "CR1"
)
study <- mc_run(config, 400, generate = generate, methods = list(imputation = imputation))
print(study)
