# 40 states of 6 rows, in no order.
made_up <- function() {
  set.seed(1)
  n <- 240L
  data <- data.frame(
    x = rnorm(n), z = rnorm(n), state = (sample(n) - 1L) %/% 6L, year = sample(0:4, n, TRUE),
    region = sample(c("north", "south", "west"), n, TRUE), w = runif(n, 0.5, 2)
  )
  data$y <- 0.2 * data$x + rnorm(n) * (1 + abs(data$x))
  data
}

expect_matrix <- function(ours, theirs) {
  theirs <- as.matrix(theirs)
  testthat::expect_equal(ours[, , drop = FALSE], theirs[, , drop = FALSE], tolerance = 1e-8)
}

# Runs the program that MCSIM_PROGRAM names, and returns the lines of its output.
program <- function(...) {
  path <- Sys.getenv("MCSIM_PROGRAM")
  testthat::skip_if(path == "", "MCSIM_PROGRAM names no program")
  output <- system2(path, shQuote(c(...)), stdout = TRUE, stderr = FALSE, env = "COLUMNS=80")
  stopifnot(is.null(attr(output, "status")))
  output
}

as_file <- function(data) {
  path <- tempfile(fileext = ".csv")
  utils::write.csv(data, path, row.names = FALSE)
  path
}

expect_table <- function(ours, lines) {
  theirs <- utils::read.csv(text = lines, na.strings = "", colClasses = vapply(ours, class, ""))
  testthat::expect_equal(ours, theirs, tolerance = 1e-8)
}

# 60 units in 30 states for up to 8 years, in no order, with missing values, a weight of zero, and
# two units of one row. Two units in three are treated, from their year `start` on.
made_up_panel <- function() {
  set.seed(2)
  data <- expand.grid(year = 1:8, unit = 1:62)
  data <- data[data$unit <= 60L | data$year == 4L, ]
  n <- nrow(data)
  data <- data.frame(
    data,
    state = (data$unit - 1L) %% 30L, start = c(4, 6, 1000)[data$unit %% 3L + 1L], x = rnorm(n),
    z = rnorm(n), o = rnorm(n), w = runif(n, 0.5, 2),
    region = sample(c("north", "south", "west"), n, TRUE)
  )
  data$d <- as.numeric(data$year >= data$start)
  data$y <- data$d + 0.3 * data$x + rnorm(62L)[data$unit] + rnorm(n) * (1 + abs(data$x))
  data$x[c(3L, 20L, 77L)] <- NA
  data$y[150L] <- NA
  data$w[200L] <- 0
  data[sample(n), ]
}

# The warnings about few clusters and many controls have tests of their own.
quietly <- function(value) suppressMessages(suppressWarnings(value))

errors_of <- function(model, estimator, ...) {
  quietly(mcsim::mc_coeftest(model, estimator, ...))[, "Std. Error", drop = FALSE][, 1L]
}

# scripts/check_models.sh has all packages, and lets no test be skipped.
needs <- function(...) {
  for (package in c(...)) {
    if (Sys.getenv("MCSIM_ALL_PACKAGES") == "") testthat::skip_if_not_installed(package)
    loadNamespace(package)
  }
}

run_examples <- function(page) {
  testthat::skip_if(Sys.getenv("MCSIM_SOURCE") == "", "MCSIM_SOURCE names no checkout")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  text <- paste(readLines(file.path(Sys.getenv("MCSIM_SOURCE"), page)), collapse = "\n")
  code <- regmatches(text, gregexpr("(?s)(?<=```r\n).*?(?=```)", text, perl = TRUE))[[1L]]
  source(exprs = parse(text = code), local = new.env(), print.eval = TRUE)
}
