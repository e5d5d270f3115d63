# Passes a request to the library, and raises its errors and warnings.

refuse <- function(..., cause = "input") {
  stop(errorCondition(paste0(...), class = c(paste0("mc_", cause, "_error"), "mc_error")))
}

caution <- function(...) {
  warning(warningCondition(paste0(...), class = "mc_warning"))
}

# The large vectors of a request, which refers to each by its place.
new_arrays <- function() {
  held <- list()
  hold <- function(values) {
    held[[length(held) + 1L]] <<- values
    length(held) - 1L
  }
  # Of levels that are numbered from 1.
  hold_codes <- function(codes) hold(as.integer(codes) - 1L)
  list(
    codes = hold_codes,
    numbers = function(values) hold(if (is.double(values)) values else as.double(values)),
    labels = function(codes, levels) {
      list(codes = hold_codes(codes), levels = ifelse(is.na(levels), "<NA>", levels))
    },
    all = function() held
  )
}

# `serve(job)` answers the calls of the user's functions, and says how long it may then wait.
reply_to <- function(request, arrays, progress, serve) {
  job <- .Call("start_job", request, arrays, PACKAGE = "mcsim")
  if (is.list(job)) return(job)
  on.exit(.Call("end_job", job, PACKAGE = "mcsim"))
  while (!.Call("wait_for_job", job, serve(job), isTRUE(progress), PACKAGE = "mcsim")) next
  .Call("reply_of_job", job, PACKAGE = "mcsim")
}

send <- function(work, options, arrays = new_arrays(), progress = FALSE,
                 serve = function(job) 0.1) {
  options <- options[!vapply(options, is.null, TRUE)]
  request <- c(list(work = work, width = getOption("width")), options)
  reply <- reply_to(request, arrays$all(), progress, serve)
  if (!is.null(reply[["error"]])) refuse(reply[["error"]], cause = reply[["cause"]])
  for (text in reply[["notes"]]) message(text)
  for (text in reply[["warnings"]]) caution(text)
  reply
}

# The terms of a one-sided formula, as they were written.
summands <- function(formula, argument) {
  if (length(formula) != 2L) refuse("'", argument, "' has a left side; write it as in ~state")
  split <- function(part) {
    is_sum <- is.call(part) && identical(part[[1L]], quote(`+`)) && length(part) == 3L
    if (is_sum) c(split(part[[2L]]), split(part[[3L]])) else list(part)
  }
  split(formula[[2L]])
}

# With all the digits that its numbers have.
text_of <- function(expression) {
  paste(trimws(deparse(expression, 500L, control = "digits17")), collapse = " ")
}

names_in <- function(value, argument) {
  if (inherits(value, "formula")) vapply(summands(value, argument), text_of, "") else unname(value)
}
