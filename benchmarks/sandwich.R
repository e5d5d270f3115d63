# Seconds for R's lm with sandwich's HC0-HC3.
#   Rscript sandwich.R designA REPLICATIONS      a draw, averaged over Design A's grid
#   Rscript sandwich.R union DATA FORMULA_FILE   the union model, with its matrix already built
library(sandwich)
arguments <- commandArgs(trailingOnly = TRUE)

standard_errors <- function(y, regressors) {
  model <- lm(y ~ regressors - 1)
  for (type in c("HC0", "HC1", "HC2", "HC3")) suppressWarnings(vcovHC(model, type = type))
}

if (arguments[1] == "designA") {
  set.seed(1)
  grid <- rep(seq(1, 631, 70), as.integer(arguments[2]))
  seconds <- system.time(for (q in grid) {
    x <- rnorm(700)
    standard_errors(x + rnorm(700), cbind(x, 1, matrix(runif(700 * (q - 1)) < 0.02, 700)))
  })[["elapsed"]] / length(grid)
} else {
  data <- read.csv(arguments[2])
  text <- paste(readLines(arguments[3]), collapse = " ")
  formula <- sub("| nr", "+ factor(nr)", text, fixed = TRUE)
  regressors <- model.matrix(as.formula(formula), data)
  regressors <- regressors[, colSums(regressors != 0) >= 2]
  seconds <- system.time(standard_errors(data$lwage, regressors))[["elapsed"]]
}
cat(seconds, "\n")
