# Usage: Rscript ivreg.R FILE CONTROLS
# Prints the seconds that 2SLS with HC1 takes once the data are read, the estimate and its error.

arguments <- commandArgs(trailingOnly = TRUE)
data <- utils::read.csv(arguments[1L])
controls <- paste(arguments[2L], "+ factor(court) + factor(year)")
formula <- stats::as.formula(paste("y ~ x +", controls, "| factor(judge) +", controls))
for (package in c("AER", "sandwich")) suppressMessages(loadNamespace(package))
seconds <- system.time({
  model <- AER::ivreg(formula, data = data)
  # vcovHC() would compute the leverages too, which HC1 does not need.
  covariance <- sandwich::sandwich(model, adjust = TRUE)
})[["elapsed"]]
cat(sprintf("%.12g", c(seconds, stats::coef(model)[["x"]], sqrt(covariance["x", "x"]))), "\n")
