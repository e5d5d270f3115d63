# Angrist and Pischke's rule: report the larger of the classical and a robust standard error.
# Three of 30 rows are treated, and the others' errors have the standard deviation sigma.
library(mcsim)

larger <- function(data, parameters) {
  model <- lm(y ~ d, data)
  variances <- c(vcov(model)["d", "d"], sandwich::vcovHC(model, "HC3")["d", "d"])
  list(estimate = coef(model)[["d"]], se = sqrt(max(variances)))
}

config <- list(
  title = "The larger of two standard errors",
  design = list(
    type = "custom", n = 30, formula = "y ~ d", truth = list(d = 0),
    variables = list(
      list(name = "d", value = "i <= 3"),
      list(name = "y", value = "(d ? 1 : sigma) * normal()")
    )
  ),
  grid = list(sigma = c(0.5, 0.85, 1)),
  estimators = c("HO", "HC1", "HC3-full")
)
study <- mc_run(config, replications = 1000, methods = list(larger = larger))
print(study)
