# Seconds for the R package that is installed in LIBRARY.
#   Rscript package.R LIBRARY save DATA RDS                   none: it prepares the data for fit
#   Rscript package.R LIBRARY fit RDS FORMULA ESTIMATORS      mc_fit, on data that are already read
#   Rscript package.R LIBRARY run CONFIG REPLICATIONS OUT     mc_run on one thread, with no gnuplot
#   Rscript package.R LIBRARY vcov DATA FORMULA_FILE ROUNDS   the medians of vcovHC and of mc_vcov
arguments <- commandArgs(trailingOnly = TRUE)
library(mcsim, lib.loc = arguments[1])
seconds <- function(work) system.time(work)[["elapsed"]]

if (arguments[2] == "save") {
  saveRDS(read.csv(arguments[3], colClasses = "numeric"), arguments[4], compress = FALSE)
} else if (arguments[2] == "fit") {
  data <- readRDS(arguments[3])
  cat(seconds(mc_fit(arguments[4], data, estimators = strsplit(arguments[5], ",")[[1]])), "\n")
} else if (arguments[2] == "run") {
  Sys.setenv(PATH = "/none")
  count <- as.integer(arguments[4])
  cat(seconds(mc_run(arguments[3], count, threads = 1, out = arguments[5], fresh = TRUE)), "\n")
} else {
  text <- sub("| nr", "+ factor(nr)", paste(readLines(arguments[4]), collapse = " "), fixed = TRUE)
  model <- lm(as.formula(text), read.csv(arguments[3]))
  times <- replicate(as.integer(arguments[5]), {
    both <- c(
      seconds(theirs <- suppressWarnings(sandwich::vcovHC(model, "HC1"))),
      seconds(ours <- mc_vcov(model, "HC1", focus = "union"))
    )
    stopifnot(all.equal(ours[[1]], theirs["union", "union"]))
    both
  })
  cat(apply(times, 1, median), "\n")
}
