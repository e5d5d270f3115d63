# A data frame's columns, with their own types, for the library.

first_inexact_whole <- 2^53

long_integers <- function(x) {
  if (!requireNamespace("bit64", quietly = TRUE)) refuse("integer64 needs bit64; install it")
  list(digits = as.character(x), values = suppressWarnings(as.double(x)))
}

# SPSS marks some values as missing.
without_user_missing <- function(x) {
  values <- as.vector(unclass(x))
  values[values %in% attr(x, "na_values")] <- NA
  range <- attr(x, "na_range")
  if (!is.null(range)) values[which(values >= range[1L] & values <= range[2L])] <- NA
  values
}

long_integer_column <- function(x, arrays) {
  parts <- long_integers(x)
  column <- list(values = arrays$numbers(parts$values))
  if (!any(abs(parts$values) >= first_inexact_whole, na.rm = TRUE)) return(column)
  levels <- as.character(sort(unique(x[!is.na(x)])))
  c(column, arrays$labels(match(parts$digits, levels), levels))
}

labelled_column <- function(x, name, arrays) {
  values <- without_user_missing(x)
  labels <- attr(x, "labels", exact = TRUE)
  column <- column_of(values, name, FALSE, arrays)
  if (is.character(values)) return(column)
  named <- function(k) list(value = labels[[k]], label = names(labels)[k])
  c(column, list(value_labels = lapply(unname(which(is.finite(labels))), named)))
}

# Days or seconds from 1970, as in lm().
date_column <- function(x, as_label, arrays) {
  is_day <- inherits(x, "Date")
  if (!is_day) x <- as.POSIXct(x)
  values <- as.double(x)
  column <- list(type = if (is_day) "date" else "time", values = arrays$numbers(values))
  if (!as_label) return(column)
  first <- which(!duplicated(values) & !is.na(values))
  first <- first[order(values[first])]
  has_fractions <- !is_day && any(values[first] %% 1 != 0)
  levels <- if (has_fractions) format(x[first], "%Y-%m-%d %H:%M:%OS6") else format(x[first])
  # The clock shows one hour twice when daylight saving ends.
  repeated <- !is_day & levels %in% levels[duplicated(levels)]
  levels[repeated] <- paste(levels[repeated], format(x[first][repeated], "%z"))
  c(column, arrays$labels(match(values, values[first]), levels))
}

# Its columns are named as in lm().
matrix_column <- function(x, name, arrays) {
  suffixes <- if (is.null(colnames(x))) seq_len(ncol(x)) else colnames(x)
  list(values = arrays$numbers(unclass(x)), parts = paste0(name, suffixes))
}

column_of <- function(x, name, as_label, arrays) {
  if (inherits(x, c("Date", "POSIXt"))) return(date_column(x, as_label, arrays))
  if (is.matrix(x) && is.numeric(x) && ncol(x) > 1L) return(matrix_column(x, name, arrays))
  vector_column(x, name, arrays)
}

vector_column <- function(x, name, arrays) {
  if (NCOL(x) != 1L || !typeof(x) %in% c("logical", "integer", "double", "character")) {
    refuse(
      "the column '", name, "' is not a vector of numbers, logicals, strings, dates or a factor; ",
      "convert it, or give each of its columns a name of its own"
    )
  }
  if (inherits(x, "integer64")) return(long_integer_column(x, arrays))
  if (inherits(x, "haven_labelled")) return(labelled_column(x, name, arrays))
  if (is.character(x)) x <- factor(as.character(x))
  if (is.factor(x)) return(arrays$labels(x, levels(x)))
  c(list(values = arrays$numbers(as.double(x))), if (is.logical(x)) list(type = "logical"))
}

# Clusters, weights and their like: names of columns, or else vectors with a value for each row.
sampling_part <- function(value, argument, rows) {
  is_names <- is.character(value) && length(value) <= 2L
  if (is.null(value) || is_names || inherits(value, "formula")) {
    return(list(names = names_in(value, argument)))
  }
  if (argument == "assignment") {
    refuse("'assignment' must be the name of the column that the formula uses")
  }
  vectors <- dimensions_of(value, argument)
  for (size in vapply(vectors, length, 1L)) {
    if (size == rows) next
    refuse("'", argument, "' has ", size, " values, and the data ", rows, " rows; give as many")
  }
  list(vectors = stats::setNames(vectors, rep(argument, length(vectors))))
}

# One vector, or the columns of a list or a matrix.
dimensions_of <- function(value, argument) {
  if (is.matrix(value)) value <- as.data.frame(value)
  vectors <- if (is.list(value) && !inherits(value, "POSIXlt")) as.list(value) else list(value)
  is_vector <- function(x) (is.atomic(x) && NCOL(x) == 1L) || inherits(x, "POSIXlt")
  if (!length(vectors) %in% 1:2 || !all(vapply(vectors, is_vector, TRUE))) {
    refuse("'", argument, "' must be one vector, or a list of two for two-way clustering")
  }
  vectors
}

# An argument may name columns without quotes, as the weights of lm() may.
value_or_name <- function(expression, value, data, environment) {
  is_whole <- is.call(expression) && text_of(expression[[1L]]) %in% c("$", "[[", "[", "~")
  if (is_whole || !is.language(expression)) return(value)
  columns <- intersect(all.vars(expression), names(data))
  if (length(columns) == 0L) return(value)
  if (!is.name(expression)) return(eval(expression, data, environment))
  if (exists(columns, environment) && could_stand_for(get(columns, environment), columns, data)) {
    refuse(
      "'", columns, "' is both a column and a variable; write ~", columns, " for the column, or ",
      "rename the variable"
    )
  }
  columns
}

# Whether a variable would serve as the argument too, and mean something else than its column.
could_stand_for <- function(variable, name, data) {
  if (is.function(variable)) return(FALSE)
  if (identical(variable, name) || identical(unname(variable), unname(data[[name]]))) return(FALSE)
  is.null(variable) || inherits(variable, "formula") || NROW(variable) == nrow(data) ||
    (is.character(variable) && all(variable %in% names(data)))
}

# The options that describe a model. Only the columns that it reads are converted.
formula_options <- function(formula, data, sampling, estimators, caller, arrays) {
  found <- formula_in_session(formula, data, caller)
  given <- sampling[column_arguments]
  variables <- do.call(c, c(list(found$columns), unname(lapply(given, sampling_in_session, data))))
  variables <- variables[!duplicated(names(variables))]
  columns <- c(as.list(data), variables)
  model <- list(formula = found$text, extras = names(variables), estimators = estimators)
  parts <- c(Map(sampling_part, given, column_arguments, nrow(data)), sampling["subset"])
  for (argument in names(parts)) {
    part <- parts[[argument]]
    added <- make.unique(c(names(columns), names(part$vectors)))[-seq_along(columns)]
    columns[added] <- part$vectors
    model[[argument]] <- if (length(added) > 0L) added else part$names
    model$extras <- c(model$extras, added)
  }
  require_reassignable(model$assignment, found$computed)
  described <- lapply(names(columns), function(name) list(name = name))
  for (use in send("columns", c(model, list(names = names(columns))))$uses) {
    k <- use$place + 1L
    converted <- column_of(columns[[k]], names(columns)[k], use$as_label, arrays)
    described[[k]] <- c(described[[k]], converted, contrasts = contrasts_of(columns[[k]]))
  }
  c(model, list(rows = nrow(data), columns = described, contrasts = session_contrasts(FALSE)))
}
