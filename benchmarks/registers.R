# The seconds that feols() takes for the estimate with HC1 and CR1 by firm, and then those three.
#   Rscript registers.R FILE THREADS
# The file has the columns below as doubles, one after the other.
arguments <- commandArgs(trailingOnly = TRUE)
fixest::setFixest_nthreads(as.integer(arguments[2]))
names <- c("person", "firm", "year", "x", "w1", "w2", "y")
values <- readBin(arguments[1], "double", file.size(arguments[1]) / 8)
data <- stats::setNames(as.data.frame(matrix(values, ncol = length(names))), names)
data[1:3] <- lapply(data[1:3], as.integer)
rm(values)

seconds <- system.time({
  model <- fixest::feols(y ~ x + w1 + w2 | person + firm + year, data, fixef.rm = "none")
  errors <- c(fixest::se(model, vcov = "hetero")[["x"]], fixest::se(model, cluster = ~firm)[["x"]])
})[["elapsed"]]
cat(format(c(seconds, stats::coef(model)[["x"]], errors), digits = 15L), "\n")
