# Answers the library's calls of a user's functions, in the session or in a worker.

seed_generator <- function(seed) {
  state <- .Call("generator_state", seed, PACKAGE = "mcsim")
  assign(".Random.seed", state, globalenv())
}

wrong_shape <- function(...) {
  stop(errorCondition(paste0(...), class = c("mc_shape_error", "mc_input_error", "mc_error")))
}

failure_of <- function(kind, messages) {
  text <- iconv(enc2utf8(paste(messages, collapse = "; ")), "UTF-8", "UTF-8", "byte")
  list(kind = kind, message = text)
}

# The list that `work` gives, with any failure. A wrong shape is none, since it ends the study.
attempt <- function(work) {
  warnings <- NULL
  hear <- function(warning) {
    if (length(warnings) < 3L) warnings <<- union(warnings, conditionMessage(warning))
    tryInvokeRestart("muffleWarning")
  }
  outcome <- tryCatch(withCallingHandlers(work, warning = hear), error = function(error) {
    if (inherits(error, "mc_shape_error")) return(list(shape = conditionMessage(error)))
    list(failure = failure_of("error", conditionMessage(error)))
  })
  if (!is.null(warnings) && is.null(outcome[["failure"]])) {
    outcome$failure <- failure_of("warning", warnings)
  }
  outcome
}

described_value <- function(value) {
  if (is.null(value)) return("NULL")
  paste0("a value of class ", class(value)[1L], " and length ", length(value))
}

as_sample <- function(value) {
  if (is.matrix(value) && !is.null(colnames(value))) value <- as.data.frame(value)
  rows <- if (is.list(value)) unique(vapply(value, NROW, 1L))
  if (!is.object(value) && !is.null(names(value)) && length(rows) == 1L) {
    value <- structure(value, class = "data.frame", row.names = .set_row_names(rows))
  }
  if (is.data.frame(value)) return(value)
  wrong_shape(
    "'generate' returned ", described_value(value), ". It must return a data frame, or a list of ",
    "named columns that have as many rows"
  )
}

generated_sample <- function(functions, call, seed) {
  seed_generator(seed)
  arguments <- list(f = functions$generate$f, parameters = call$parameters)
  as_sample(eval(functions$generate$call, arguments, baseenv()))
}

# The columns that the library reads of a generated sample.
wanted_columns <- function(data, call, arrays) {
  lapply(call[["columns"]], function(use) {
    column <- .subset2(data, use$name)
    if (is.null(column)) {
      wrong_shape("'generate' returned no column '", use$name, "', unlike in its first draw")
    }
    converted <- tryCatch(
      column_of(column, use$name, use$as_label, arrays),
      mc_error = function(error) wrong_shape("in what 'generate' returned, ", error$message)
    )
    c(list(name = use$name), converted)
  })
}

# The user's data with an audit's draw in them.
audited_sample <- function(data, audited, draw) {
  if (!audited$outcome %in% names(data)) {
    wrong_shape(
      "an audit gives the methods the data with a new outcome, and ", audited$expression,
      " is no column there, nor the log of one; add it to the data as a column, and use that"
    )
  }
  if (!is.null(audited[["rows"]])) data <- data[audited$rows + 1, , drop = FALSE]
  if (!is.null(draw[["outcome"]])) data[[audited$outcome]] <- draw$outcome
  if (!is.null(draw[["donors"]])) {
    data[[audited$assigned]] <- data[[audited$assigned]][draw$donors + 1]
  }
  data
}

# With the "data", unless there are none.
sample_of <- function(draw, call, functions, seed, arrays) {
  if (!is.null(draw[["data"]])) return(list(data = list2DF(draw$data)))
  attempt(if (is.null(functions$generate)) {
    list(data = audited_sample(functions$data, call$audited, draw))
  } else {
    data <- generated_sample(functions, call, seed)
    described <- list(data = data, rows = .row_names_info(data, 2L))
    if (!is.null(call[["columns"]])) described$columns <- wanted_columns(data, call, arrays)
    if (call$trial) described$names <- as.list(stats::na.omit(names(data)))
    described
  })
}

answer_call <- function(call, functions) {
  arrays <- new_arrays()
  methods <- functions$methods[call$methods]
  seeds <- matrix(call$seeds, 4L)
  wanted <- c(call$keys, call$coefficients)
  # data.table changes its argument, which the next method must not see.
  own_copy <- if (isNamespaceLoaded("data.table")) getExportedValue("data.table", "copy") else invisible
  draws <- lapply(seq_along(call$draws), function(i) {
    draw <- call$draws[[i]]
    first <- (i - 1L) * (length(methods) + 1L) + 1L
    outcome <- sample_of(draw, call, functions, seeds[, first], arrays)
    data <- outcome[["data"]]
    if (is.null(data)) return(outcome)
    truth <- if (is.null(draw[["truth"]])) call[["truth"]] else draw$truth
    if (!is.null(truth)) names(truth) <- call$keys
    outcome$data <- NULL
    outcome$results <- lapply(seq_along(methods), function(m) {
      arguments <- list(
        f = methods[[m]]$f, data = own_copy(data), parameters = call$parameters, truth = truth,
        alpha = call$alpha
      )
      seed_generator(seeds[, first + m])
      attempt(result_parts(eval(methods[[m]]$call, arguments, baseenv()), wanted))
    })
    outcome
  })
  list(reply = list(draws = draws), arrays = arrays$all())
}
