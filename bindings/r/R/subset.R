# The rows to fit: a condition's text for the library, or else a logical vector. As in lm(), R
# evaluates an expression among the data's columns.
subset_part <- function(expression, value, data, caller) {
  if (any(all.vars(expression) %in% names(data))) value <- eval(expression, data, caller)
  if (is.null(value)) return(list())
  if (is.character(value) && length(value) == 1L) return(list(names = unname(value)))
  if (inherits(value, "formula")) {
    if (length(value) != 2L) refuse("'subset' has a left side; write it as in ~ age > 30")
    value <- eval(value[[2L]], data, environment(value))
  }
  list(vectors = list(subset = chosen_rows(value, nrow(data))))
}

chosen_rows <- function(value, rows) {
  if (is.logical(value) && length(value) == rows) return(as.vector(value & !is.na(value)))
  if (is.numeric(value) && !anyDuplicated(value)) {
    if (all(value %in% seq_len(rows))) return(seq_len(rows) %in% value)
    if (all(-value %in% seq_len(rows))) return(!seq_len(rows) %in% -value)
  }
  refuse(
    "'subset' must be true or false for each of the data's ", rows, " rows, as age > 30 is; or ",
    "give distinct numbers of rows"
  )
}
