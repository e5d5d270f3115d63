# The names in a formula that are no columns of the data. As in lm(), they are the variables of the
# formula's environment. The library's match in another letter case comes after those.

term_operators <- c("~", "+", "-", "*", "/", ":", "^", "(", "|", "[", "[[")

# Where the library needs the values written out: a function's arguments after the first, or all.
takes_constants <- c("%in%", "cut", "relevel", "quantile", "scale", "c", "seq")
constant_keywords <- c("degree", "raw", "ref")

# What `name` stands for, or NULL if it is nothing that a formula could use.
session_value <- function(name, data, environment) {
  if (name %in% c(names(data), ".", "")) return(NULL)
  value <- get0(name, environment)
  if (inherits(value, "POSIXlt")) return(as.POSIXct(value))
  # The library knows R's own constants, unless a column's name gets in the way.
  is_base <- identical(value, get0(name, baseenv())) && !has_case_variant(name, data)
  if (is.atomic(value) && !is_base) value
}

has_case_variant <- function(name, data) tolower(name) %in% tolower(names(data))

has_rows <- function(value, data) !is.null(value) && NROW(value) == nrow(data)

written_out <- function(value) {
  if (is.factor(value) || inherits(value, c("Date", "POSIXt"))) as.character(value) else c(unname(value))
}

warn_of_own_function <- function(name, environment) {
  found <- get0(name, environment, mode = "function")
  if (is.null(found) || is.primitive(found) || isNamespace(environment(found))) return()
  caution(
    "Your own function ", name, "() is not called, since mcsim evaluates the formula itself. ",
    "Compute that column beforehand."
  )
}

# Whether the call's k-th element must be a constant, given what the name there stands for.
needs_constant <- function(call, k, value) {
  head <- text_of(call[[1L]])
  if (head %in% c("poly", "bins")) return(length(value) == 1L)
  head %in% c("c", "seq") || (head %in% takes_constants && k > 2L) ||
    isTRUE(names(call)[k] %in% constant_keywords)
}

# Returns the formula, with the values written out where they must be, and the further columns.
with_session_variables <- function(formula, data, environment) {
  columns <- list()
  look_up <- function(part) if (is.name(part)) session_value(as.character(part), data, environment)

  in_variable <- function(part, is_constant) {
    value <- look_up(part)
    if (!is.null(value)) {
      is_number <- length(value) == 1L && (is.double(value) || is.numeric(value))
      if (is_constant || !(has_rows(value, data) || is_number)) return(checked_constant(part, value, is_constant, data))
      # A number becomes a column too, so that the term keeps its name.
      columns[[as.character(part)]] <<- if (is_number) rep(value, nrow(data)) else value
    }
    if (!is.call(part) || !is.name(part[[1L]]) || identical(part[[1L]], quote(`$`))) return(part)
    warn_of_own_function(as.character(part[[1L]]), environment)
    for (k in seq_along(part)[-1L]) {
      if (is_empty(part, k)) next
      part[[k]] <- in_variable(part[[k]], is_constant || needs_constant(part, k, look_up(part[[k]])))
    }
    part
  }

  in_terms <- function(part) {
    # A long sum nests deeply to the left, so that side is walked in a loop.
    outer <- list()
    while (is.call(part) && text_of(part[[1L]]) %in% term_operators) {
      outer <- c(list(part), outer)
      part <- part[[2L]]
    }
    if (has_variable(part, data, environment)) part <- in_variable(part, FALSE)
    for (call in outer) {
      is_power <- identical(call[[1L]], quote(`^`)) && length(look_up(call[[3L]])) == 1L
      right <- as.list(call)[-(1:2)]
      right <- if (is_power) list(in_variable(right[[1L]], TRUE)) else lapply(right, in_terms)
      part <- as.call(c(call[[1L]], list(part), right))
    }
    part
  }

  if (has_variable(formula[[2L]], data, environment)) formula[[2L]] <- in_variable(formula[[2L]], FALSE)
  formula[[3L]] <- in_terms(formula[[3L]])
  list(formula = formula, columns = columns)
}

is_empty <- function(call, k) is.null(call[[k]]) || identical(as.character(call[k]), "")

checked_constant <- function(name, value, may_be_list, data) {
  if (may_be_list || length(value) == 1L) return(written_out(value))
  if (has_case_variant(text_of(name), data)) return(name)
  refuse_length(text_of(name), value, data)
}

refuse_length <- function(name, value, data) {
  refuse(
    "'", name, "' is no column of the data, and the variable of that name has ", NROW(value),
    " value(s) for its ", nrow(data), " rows; give it one for each"
  )
}

# Whether the session gives a term a value in each row. If lm() would stop for want of that, the
# term is left to the library's match in another letter case.
has_variable <- function(term, data, environment) {
  names <- all.vars(term)
  values <- lapply(names, session_value, data, environment)
  unknown <- vapply(values, is.null, TRUE)
  if (length(names) == 0L || any(unknown) || any(vapply(values, has_rows, TRUE, data))) return(TRUE)
  if (!any(has_case_variant(names, data))) refuse_length(names[1L], values[[1L]], data)
  FALSE
}

# The formula's text for the library, and the session's variables that it needs as columns.
formula_in_session <- function(formula, data, caller) {
  is_text <- is.character(formula)
  # The library reports what does not parse.
  written <- if (is_text) tryCatch(str2lang(formula), error = function(error) NULL) else formula
  if (!is.call(written) || !identical(written[[1L]], quote(`~`)) || length(written) != 3L) {
    return(list(text = if (is_text) formula else text_of(formula)))
  }
  environment <- if (is.null(environment(formula))) caller else environment(formula)
  attributes(written) <- NULL
  found <- with_session_variables(written, data, environment)
  is_unchanged <- is_text && identical(found$formula, written)
  list(text = if (is_unchanged) formula else text_of(found$formula), columns = found$columns)
}

# The same for the clusters or the weights, if they are a formula.
sampling_in_session <- function(value, data) {
  if (!inherits(value, "formula")) return(list())
  values <- lapply(stats::setNames(nm = all.vars(value)), session_value, data, environment(value))
  Filter(function(variable) has_rows(variable, data), values)
}
