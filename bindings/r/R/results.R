# What the results have in common.

table_of <- function(columns) {
  modes <- c(flag = "logical", count = "integer", number = "double", text = "character")
  values <- lapply(columns, function(column) as.vector(column$values, modes[[column$type]]))
  list2DF(stats::setNames(values, vapply(columns, `[[`, "", "name")))
}

covariance_of <- function(entries, names, dof, estimator) {
  structure(
    matrix(unlist(entries), length(names), dimnames = list(names, names)),
    df = stats::setNames(dof, names), estimator = estimator
  )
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
