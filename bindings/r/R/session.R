# The names in a formula that are no columns of the data. As in lm(), they are the variables of the
# formula's environment. The library's match in another letter case comes after those.

term_operators <- c("~", "+", "-", "*", "/", ":", "^", "(", "|", "[", "[[")

# The data, the environment, the variables found so far that the library needs as columns, and the
# calls behind those that R has computed.
new_session <- function(data, environment) {
  list2env(list(data = data, environment = environment, columns = list(), computed = list()))
}

# What a name stands for, or NULL if it is a column or nothing that a formula could use.
session_value <- function(symbol, session) {
  name <- if (is.name(symbol)) as.character(symbol) else ""
  if (name %in% c(names(session$data), ".", "")) return(NULL)
  value <- get0(name, session$environment)
  if (inherits(value, "POSIXlt")) return(as.POSIXct(value))
  # The library knows R's own constants, unless a column's name gets in the way.
  is_base <- identical(value, get0(name, baseenv())) && !has_case_variant(name, session)
  if (is.atomic(value) && !is_base) value
}

session_values <- function(names, session) {
  lapply(stats::setNames(nm = names), function(name) session_value(as.name(name), session))
}

has_case_variant <- function(name, session) tolower(name) %in% tolower(names(session$data))

has_rows <- function(value, session) !is.null(value) && NROW(value) == nrow(session$data)

refuse_length <- function(name, value, session) {
  refuse(
    "'", name, "' is no column of the data, and the variable of that name has ", NROW(value),
    " value(s) for its ", nrow(session$data), " rows; give it one for each"
  )
}

written_out <- function(value) {
  is_labelled <- is.factor(value) || inherits(value, c("Date", "POSIXt"))
  if (is_labelled) as.character(value) else as.vector(value)
}

warn_of_own_function <- function(name, session) {
  found <- get0(name, session$environment, mode = "function")
  if (typeof(found) != "closure" || isS4(found) || isNamespace(environment(found))) return()
  caution(
    "Your own function ", name, "() is not called, since mcsim has one of that name. Rename ",
    "yours, or compute that column beforehand."
  )
}

# Whether the library needs the call's k-th element written out, and not as a column.
needs_constant <- function(call, k, session) {
  head <- text_of(call[[1L]])
  if (head %in% c("poly", "bins")) return(length(session_value(call[[k]], session)) == 1L)
  head %in% c("c", "seq") || identical(names(call)[k], "ref") ||
    (head %in% c("%in%", "cut", "relevel", "quantile", "scale") && k > 2L)
}

resolved_name <- function(symbol, is_constant, session) {
  name <- as.character(symbol)
  value <- session_value(symbol, session)
  if (is.null(value)) return(symbol)
  if (is_constant) return(written_out(value))
  if (length(value) == 1L) {
    if (!is.double(value) && !is.numeric(value)) return(written_out(value))
    # A number becomes a column too, so that the term keeps its name.
    value <- rep(value, nrow(session$data))
  }
  if (has_rows(value, session)) {
    session$columns[[name]] <- value
  } else if (!has_case_variant(name, session)) {
    refuse_length(name, value, session)
  }
  symbol
}

resolved_expression <- function(part, is_constant, session) {
  if (is.name(part)) return(resolved_name(part, is_constant, session))
  if (!is.call(part) || !is.name(part[[1L]]) || identical(part[[1L]], quote(`$`))) return(part)
  warn_of_own_function(as.character(part[[1L]]), session)
  for (k in setdiff(which(!as.character(part) %in% c("", "NULL")), 1L)) {
    is_written <- is_constant || needs_constant(part, k, session)
    part[[k]] <- resolved_expression(part[[k]], is_written, session)
  }
  part
}

# The outcome, or one factor of a term. If the session gives it no value for each row, lm() would
# stop, and so it is left to the match in another letter case.
resolved_variable <- function(part, session) {
  if (is_left_to_r(part, session)) return(computed_variable(part, session))
  names <- all.vars(part)
  values <- session_values(names, session)
  is_short <- vapply(values, function(value) !is.null(value) && !has_rows(value, session), TRUE)
  if (length(names) == 0L || !all(is_short)) return(resolved_expression(part, FALSE, session))
  if (!any(has_case_variant(names, session))) refuse_length(names[1L], values[[1L]], session)
  part
}

resolved_terms <- function(part, session) {
  # A long sum nests deeply to the left, so that side is walked in a loop.
  outer <- list()
  while (is.call(part) && text_of(part[[1L]]) %in% term_operators && !is_subscript(part)) {
    outer <- c(list(part), outer)
    part <- part[[2L]]
  }
  part <- resolved_variable(part, session)
  for (call in outer) {
    right <- lapply(as.list(call)[-(1:2)], function(side) {
      is_power <- identical(call[[1L]], quote(`^`)) && length(session_value(side, session)) == 1L
      if (is_power) resolved_expression(side, TRUE, session) else resolved_terms(side, session)
    })
    part <- as.call(c(call[[1L]], list(part), right))
  }
  part
}

is_two_sided <- function(part) {
  is.call(part) && identical(part[[1L]], quote(`~`)) && length(part) == 3L
}

# R reads y ~ w | x ~ z as (y ~ w | x) ~ z.
resolved_formula <- function(formula, session) {
  left <- if (is_two_sided(formula[[2L]])) resolved_formula else resolved_variable
  call("~", left(formula[[2L]], session), resolved_terms(formula[[3L]], session))
}

# The formula's text for the library, and the session's variables that it needs as columns.
formula_in_session <- function(formula, data, caller) {
  text <- if (is.character(formula)) formula else text_of(formula)
  # The library reports what does not parse.
  written <- if (is.character(formula)) tryCatch(str2lang(text), error = identity) else formula
  if (!is_two_sided(written)) return(list(text = text))
  session <- new_session(data, if (is.null(environment(formula))) caller else environment(formula))
  resolved <- resolved_formula(written, session)
  if (!identical(resolved, call("~", written[[2L]], written[[3L]]))) text <- text_of(resolved)
  list(text = text, columns = session$columns, computed = session$computed)
}

# Those of the clusters or the weights, if they are a formula.
sampling_in_session <- function(value, data) {
  if (!inherits(value, "formula")) return(list())
  session <- new_session(data, environment(value))
  values <- session_values(all.vars(value), session)
  Filter(function(variable) has_rows(variable, session), values)
}
