# Seconds that fixest takes for each reassignment, on data that are already read, and then the real
# estimate and the share of the refits whose t statistic is as large as the real one's.
#   Rscript refit.R DATA REFITS
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
refits <- as.integer(arguments[2])
fixest::setFixest_nthreads(1)
histories <- matrix(data$d, ncol = length(unique(data$unit)))

refit <- function(units) {
  data$d <- as.vector(histories[, units])
  fixest::feols(y ~ d | unit + year, data, vcov = ~unit, lean = TRUE, notes = FALSE)$coeftable
}

set.seed(1)
real <- refit(seq_len(ncol(histories)))
seconds <- system.time({
  statistics <- replicate(refits, refit(sample(ncol(histories)))[1L, 3L])
})[["elapsed"]]
share <- mean(abs(statistics) >= abs(real[1L, 3L]))
cat(seconds / refits, format(real[1L, 1L], digits = 15), share, "\n")
