# The median seconds that feols() takes on a million rows, and mc_fit() then on its model.
#   Rscript feols.R LIBRARY ROUNDS UNITS CLUSTER ORDER
# CLUSTER is unit or state, and ORDER is sorted or shuffled.
arguments <- commandArgs(trailingOnly = TRUE)
library(mcsim, lib.loc = arguments[1])
fixest::setFixest_nthreads(1)
set.seed(1)
rows <- 1e6
units <- as.integer(arguments[3])
data <- expand.grid(year = seq_len(rows / units), unit = seq_len(units))
data$state <- data$unit %% 50L
data$x <- rnorm(rows) + rnorm(units)[data$unit]
data$y <- data$x + rnorm(units)[data$unit] + rnorm(rows)
if (arguments[5] == "shuffled") data <- data[sample(rows), ]
cluster <- stats::reformulate(arguments[4])

one_round <- function() {
  theirs <- system.time(model <- fixest::feols(y ~ x | unit + year, data, cluster = cluster))
  ours <- system.time(fit <- mc_fit(model, estimators = c("CR1", "CR2", "CR3")))
  stopifnot(all.equal(vcov(fit, "CR1")[[1L]], vcov(model)[[1L]]), fit$table$status == "ok")
  c(theirs[["elapsed"]], ours[["elapsed"]])
}

cat(apply(replicate(as.integer(arguments[2]), one_round()), 1L, stats::median), "\n")
