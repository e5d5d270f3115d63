trial <- function() {
  data <- made_up()
  data$d <- as.integer(data$state %% 4L == 0L)
  data$block <- data$state %/% 8L
  data
}

test_that("RI is the program's, however its columns are named", {
  data <- trial()
  fit <- mc_fit(y ~ d + x, data, assignment = "d", by = "state", strata = "block")
  expect_identical(utils::tail(fit$table$estimator, 2L), c("RI", "RI-beta"))
  bare <- mc_fit(y ~ d + x, data, assignment = d, by = state, strata = ~block)
  expect_identical(bare$table, fit$table)
  vectors <- mc_fit(y ~ d + x, data, assignment = ~d, by = data$state, strata = state %/% 8L)
  expect_identical(vectors$table, fit$table)
  expect_table(fit$table, program(
    "fit", as_file(data), "y ~ d + x", "--assignment", "d", "--by", "state", "--strata", "block",
    "--format", "csv"
  ))
})

test_that("an audit gains the placebo", {
  audit <- mc_audit(y ~ d, trial(), estimators = c("HC1", "RI"), replications = 20, threads = 1,
                    assignment = d, by = state)
  expect_identical(utils::tail(audit$recommendation$patterns, 1L), "placebo")
  expect_length(audit$recommendation$methods$RI$audited_ci, 2L)
})

test_that("a fault of the assignment names the argument", {
  expect_error(mc_fit(y ~ d, trial(), estimators = "RI"), "with 'assignment'")
  expect_error(mc_fit(y ~ d, trial(), assignment = d, time = year), "with 'by'")
  expect_error(mc_fit(y ~ d, trial(), assignment = d, by = year), "varies within year")
  expect_error(mc_fit(y ~ d, trial(), assignment = d + 1), "the name of the column")
})
