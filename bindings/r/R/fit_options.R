# From the arguments of mc_fit() or mc_audit(), in their environment, to a request's options.

column_arguments <- c("cluster", "weights", "assignment", "by", "strata", "time")

# Calls use(options, arrays, rows, place) for the formula, or for each fitted model. `rows` has the
# names of the rows, any offset and fetched() for the data, and `place` numbers several models.
for_each_regression <- function(arguments, caller, use) {
  given <- get("formula", arguments)
  common <- c(
    list(focus = names_in(arguments$focus, "focus"), test = unname(arguments$test)),
    mget(c("alpha", "min_count", "bootstrap_draws", "seed", "keep", "drop"), arguments)
  )
  if (inherits(given, "formula") || is.character(given)) {
    arrays <- new_arrays()
    options <- c(data_frame_options(given, arguments, caller, arrays), common)
    data <- arguments$data
    rows <- list(row_names = attr(data, "row.names"), fetched = function() list(data = data))
    return(use(options, arrays, rows, NULL))
  }
  if (!is.list(given) || is.data.frame(given)) {
    refuse(
      "'formula' is of class ", class(given)[1L], "; give a formula, as in y ~ x | unit, or a ",
      "fitted model"
    )
  }
  for_each_model(given, function(model, place) {
    if (!eval(quote(missing(data)), arguments)) model$call[["data"]] <- data_frame_in(arguments)
    taken <- with_reported_averages(read_model(model, caller), model)
    arrays <- new_arrays()
    use(c(fitted_options(taken, arguments, caller, arrays), common), arrays, taken, place)
  })
}

data_frame_in <- function(arguments) {
  data <- get("data", arguments)
  if (!is.data.frame(data)) refuse("'data' is a ", class(data)[1L], "; give a data frame")
  data
}

written_argument <- function(name, arguments) eval(call("substitute", as.name(name)), arguments)

data_frame_options <- function(formula, arguments, caller, arrays) {
  data <- data_frame_in(arguments)
  column_argument <- function(name) {
    value_or_name(written_argument(name, arguments), arguments[[name]], data, caller)
  }
  sampling <- c(
    sapply(column_arguments, column_argument, simplify = FALSE),
    list(subset = subset_part(substitute(subset, arguments), arguments$subset, data, caller))
  )
  formula_options(formula, data, sampling, unname(arguments$estimators), caller, arrays)
}

fitted_options <- function(taken, arguments, caller, arrays) {
  for (name in c("weights", "subset")) {
    if (is.null(written_argument(name, arguments))) next
    refuse("a fitted model has its own '", name, "'; leave that out, or fit the model with it")
  }
  column_argument <- function(name) {
    # The data are fetched only if the argument may name their columns without quotes.
    data <- function() tryCatch(taken$fetched()$data, mc_error = function(error) NULL)
    value_or_name(written_argument(name, arguments), arguments[[name]], data(), caller)
  }
  sampling <- sapply(setdiff(column_arguments, "weights"), column_argument, simplify = FALSE)
  model_request(taken, sampling, list(estimators = unname(arguments$estimators)), caller, arrays)
}
