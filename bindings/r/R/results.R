# What the results have in common.

table_of <- function(columns) {
  modes <- c(flag = "logical", count = "integer", number = "double", text = "character")
  values <- lapply(columns, function(column) as.vector(column$values, modes[[column$type]]))
  list2DF(stats::setNames(values, vapply(columns, `[[`, "", "name")))
}

# A list of numbers has NA for each that is undefined.
numbers_of <- function(values) unlist(lapply(values, as.double))

covariance_of <- function(entries, names, dof, estimator) {
  structure(
    matrix(numbers_of(entries), length(names), dimnames = list(names, names)),
    df = stats::setNames(numbers_of(dof), names), estimator = estimator
  )
}

require_level <- function(level) {
  if (is.numeric(level) && isTRUE(level > 0 & level < 1)) return()
  refuse("the level is ", toString(level), "; give one between 0 and 1, such as 0.95")
}

interval_matrix <- function(low, high, names, level) {
  ends <- paste(format(50 + c(-50, 50) * level, trim = TRUE, digits = 3L), "%")
  matrix(c(low, high), ncol = 2L, dimnames = list(names, ends))
}

chosen_intervals <- function(intervals, parm) {
  if (is.null(parm)) return(intervals)
  if (is.character(parm) && !all(parm %in% rownames(intervals))) {
    refuse("'parm' must be among the focus: ", toString(rownames(intervals)), "; or fit again")
  }
  intervals[parm, , drop = FALSE]
}

new_result <- function(reply, class, ...) {
  structure(c(list(...), reply[c("warnings", "text", "html")]), class = c(class, "mc_result"))
}

print.mc_result <- function(x, ...) {
  cat(x$text)
  invisible(x)
}

result_html <- function(obj, ...) obj$html

knit_result <- function(x, ...) {
  if (!knitr::is_html_output()) return(knitr::normal_print(x))
  knitr::raw_html(x$html)
}
