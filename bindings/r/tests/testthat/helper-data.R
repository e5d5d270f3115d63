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
