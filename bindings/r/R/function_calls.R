# Answers the library's calls of a user's functions, in the session or in a worker.

# Returns a function of a draw's place in the call, and of a method's, or 0 for `generate`.
seeding_for <- function(call) {
  seeds <- call$seeds
  functions <- 1L + length(call$methods)
  function(draw, method) .Call(c_seed_generator, seeds, (draw - 1L) * functions + method)
}

wrong_shape <- function(...) {
  stop(errorCondition(paste0(...), class = c("mc_shape_error", "mc_input_error", "mc_error")))
}

failure_of <- function(kind, messages) {
  text <- iconv(enc2utf8(paste(messages, collapse = "; ")), "UTF-8", "UTF-8", "byte")
  list(kind = kind, message = text)
}

# The list that `work` gives for each place, with any failure. A wrong shape is none, since it ends
# the study. The handlers are set up once, as that takes longer than many a function.
attempt_each <- function(places, work) {
  outcomes <- vector("list", length(places))
  done <- 0L
  warnings <- NULL
  hear <- function(warning) {
    if (length(warnings) < 3L) warnings <<- union(warnings, conditionMessage(warning))
    tryInvokeRestart("muffleWarning")
  }
  go_on <- function() {
    while (done < length(places)) {
      done <<- done + 1L
      warnings <<- NULL
      outcome <- work(places[done])
      if (!is.null(warnings)) outcome$failure <- failure_of("warning", warnings)
      outcomes[[done]] <<- outcome
    }
  }
  while (done < length(places)) {
    tryCatch(withCallingHandlers(go_on(), warning = hear), error = function(error) {
      outcomes[[done]] <<- if (inherits(error, "mc_shape_error")) {
        list(shape = conditionMessage(error))
      } else {
        list(failure = failure_of("error", conditionMessage(error)))
      }
    })
  }
  outcomes
}

described_value <- function(value) {
  if (is.null(value)) return("NULL")
  paste0("a value of class ", class(value)[1L], " and length ", length(value))
}

as_frame <- function(columns, rows) {
  `attributes<-`(columns, list(
    names = names(columns), class = "data.frame", row.names = c(NA, -rows)
  ))
}

as_sample <- function(value) {
  if (inherits(value, "data.frame")) return(value)
  if (is.matrix(value) && !is.null(colnames(value))) return(as.data.frame(value))
  rows <- if (is.list(value) && !is.object(value)) unique(vapply(value, NROW, 1L))
  if (length(rows) == 1L && !is.null(names(value))) return(as_frame(value, rows))
  wrong_shape(
    "'generate' returned ", described_value(value), ". It must return a data frame, or a list of ",
    "named columns that have as many rows"
  )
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
  for (column in audited$drawn) {
    if (column$name %in% names(data)) next
    wrong_shape(
      "an audit gives the methods the data with new values of ", column$expression, ", which",
      " is no column there, nor the log of one; add it to the data as a column, and use that"
    )
  }
  if (!is.null(audited[["rows"]])) data <- data[audited$rows + 1, , drop = FALSE]
  for (k in seq_along(draw[["drawn"]])) data[[audited$drawn[[k]]$name]] <- draw$drawn[[k]]
  if (!is.null(draw[["donors"]])) {
    if (!audited$assigned %in% names(data)) {
      wrong_shape("the placebo reassigns '", audited$assigned, "'; add it to the data as a column")
    }
    data[[audited$assigned]] <- data[[audited$assigned]][draw$donors + 1]
  }
  data
}

# With the "data".
sample_of <- function(draw, call, functions, arrays) {
  if (!is.null(draw[["data"]])) return(list(data = as_frame(draw$data, length(draw$data[[1L]]))))
  if (is.null(functions$generate)) {
    return(list(data = audited_sample(functions$data, call$audited, draw)))
  }
  data <- as_sample(functions$generate$invoke(call$parameters))
  outcome <- list(data = data, rows = .row_names_info(data, 2L))
  if (!is.null(call[["columns"]])) outcome$columns <- wanted_columns(data, call, arrays)
  if (call$trial) outcome$names <- as.list(stats::na.omit(names(data)))
  outcome
}

truth_in <- function(draw, call) {
  stats::setNames(if (is.null(draw[["truth"]])) call[["truth"]] else draw$truth, call$keys)
}

# Each function takes these draws in a run, which keeps its code in the processor's cache.
answer_draws <- function(places, call, functions, arrays) {
  methods <- unname(functions$methods[call$methods])
  seed <- seeding_for(call)
  wanted <- union(call$keys, call$coefficients)
  # data.table changes a data frame in place, which no other call must see.
  own_copy <- invisible
  if (isNamespaceLoaded("data.table")) own_copy <- getExportedValue("data.table", "copy")
  outcomes <- attempt_each(places, function(i) {
    if (!is.null(functions$generate)) seed(i, 0L)
    own_copy(sample_of(call$draws[[i]], call, functions, arrays))
  })
  samples <- lapply(outcomes, `[[`, "data")
  drawn <- which(!vapply(samples, is.null, TRUE))
  results <- lapply(seq_along(methods), function(m) {
    invoke <- methods[[m]]$invoke
    attempt_each(drawn, function(k) {
      seed(places[k], m)
      result <- invoke(
        call$parameters, own_copy(samples[[k]]), truth_in(call$draws[[places[k]]], call), call$alpha
      )
      is_usual <- length(wanted) == 1L && .Call(c_are_single_numbers, result)
      if (is_usual) list(parts = result) else result_parts(result, wanted)
    })
  })
  for (j in seq_along(drawn)) {
    outcomes[[drawn[j]]]$data <- NULL
    outcomes[[drawn[j]]]$results <- lapply(results, `[[`, j)
  }
  outcomes
}

answer_call <- function(call, functions) {
  arrays <- new_arrays()
  draws <- list()
  for (first in seq(1L, length(call$draws), call$at_once)) {
    places <- first:min(first + call$at_once - 1L, length(call$draws))
    draws[places] <- answer_draws(places, call, functions, arrays)
  }
  list(reply = list(draws = draws), arrays = arrays$all())
}
