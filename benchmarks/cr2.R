# Seconds for CR2 with its degrees of freedom, on data that are already read, and then x's standard
# error and degrees of freedom.
#   Rscript cr2.R estimatr|clubSandwich DATA
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[2])
suppressMessages(library(arguments[1], character.only = TRUE))

seconds <- system.time(if (arguments[1] == "estimatr") {
  model <- lm_robust(y ~ x, data, clusters = cluster, fixed_effects = ~ cluster + year,
                     se_type = "CR2")
  figures <- c(model$std.error[["x"]], model$df[["x"]])
} else {
  model <- lm(y ~ x + factor(cluster) + factor(year), data)
  test <- coef_test(model, "CR2", cluster = data$cluster, coefs = "x")
  figures <- c(test$SE, test$df_Satt)
})[["elapsed"]]
cat(seconds, format(figures, digits = 15), "\n")
