# Seconds for a study of a user's function in the R package that is installed in LIBRARY, or for
# the same study as a loop. Usage: Rscript own_functions.R LIBRARY WORK REPLICATIONS THREADS FITS
# WORK is one of those below, 0 threads stand for the loop, and classical() makes FITS on average.
arguments <- commandArgs(trailingOnly = TRUE)
library(mcsim, lib.loc = arguments[1])

generate <- function(parameters) {
  x <- rnorm(100)
  list2DF(list(y = x + rnorm(100), x = x))
}

design_a <- function() {
  x <- rnorm(700)
  data.frame(y = x + rnorm(700), x = x, matrix(as.numeric(runif(700 * 350) < 0.02), 700))
}

fits <- as.numeric(arguments[5])
classical <- function(data, parameters) {
  for (k in seq_len(floor(fits + runif(1)))) {
    table <- coef(summary(lm(y ~ x + I(x^2) + I(x^3), data)))
  }
  list(estimate = table["x", 1], se = table["x", 2])
}

# It lies between HC2 and HC3.
halfway_of <- function(model) {
  unit <- as.numeric(seq_len(model$rank) == 2)
  coordinates <- backsolve(model$qr$qr, unit, model$rank, transpose = TRUE)
  of_x <- qr.qy(model$qr, c(coordinates, numeric(nobs(model) - model$rank)))
  variances <- resid(model)^2 / (1 - hatvalues(model))^1.5
  list(estimate = coef(model)[["x"]], se = sqrt(sum(of_x^2 * variances)))
}

small <- list(type = "dummies", n = 100, q = 1)
works <- list(
  generated = list(
    config = list(design = list(type = "function", truth = list(x = 1))), generate = generate,
    method = classical, loop = function() classical(generate(list()), list())
  ),
  built_in = list(
    config = list(design = small, estimators = list()), method = classical,
    loop = function() classical(generate(list()), list())
  ),
  design_a = list(
    config = list(
      design = list(type = "dummies", n = 700, q = 351, pi = 0.02),
      estimators = c("HC0", "HC1", "HC2-full", "HC3-full", "HC4")
    ),
    method = function(data, parameters) halfway_of(lm(y ~ ., data)),
    loop = function() {
      model <- lm(y ~ ., design_a())
      halfway_of(model)
      for (type in c("HC0", "HC1", "HC2", "HC3", "HC4")) sandwich::vcovHC(model, type)
    }
  ),
  trivial = list(
    config = list(design = small, estimators = list()),
    method = function(data, parameters) list(estimate = data$y[1], se = 1)
  )
)

work <- works[[arguments[2]]]
replications <- as.numeric(arguments[3])
threads <- as.numeric(arguments[4])
cat(system.time(if (threads == 0) {
  for (replication in seq_len(replications)) work$loop()
} else {
  study <- mc_run(
    work$config, replications,
    threads = threads, methods = list(mine = work$method), generate = work[["generate"]]
  )
  stopifnot(length(study$warnings) == 0)
})[["elapsed"]], "\n")
