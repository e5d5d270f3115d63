# What the library's formulas lack, such as splines::bs(x), R computes as lm() would.

# x[, 1] or data[["x"]], as against the slopes of unit[year].
is_subscript <- function(call) {
  is_variable <- function(index) is.language(index) && !identical(as.character(index), "")
  text_of(call[[1L]]) %in% c("[", "[[") && !all(vapply(as.list(call)[-(1:2)], is_variable, TRUE))
}

called_functions <- function(part) {
  if (!is.call(part)) return(list())
  c(list(part[[1L]]), do.call(c, lapply(Filter(is.call, as.list(part)[-1L]), called_functions)))
}

# Some stay with the library, which refuses them with its advice: those that R lacks too; a second
# tilde; offset(), which would become a regressor; and stats::lag(), which changes no value.
is_left_to_r <- function(part, session) {
  if (!is.call(part) || !send("foreign", list(variable = text_of(part)))$foreign) return(FALSE)
  is_refused <- function(head) {
    found <- if (is.name(head)) {
      get0(as.character(head), session$environment, mode = "function")
    } else {
      tryCatch(eval(head, session$environment), error = function(error) identity)
    }
    is.null(found) || any(vapply(c(`~`, stats::offset, stats::lag), identical, TRUE, found))
  }
  !any(vapply(called_functions(part), is_refused, TRUE))
}

# The name of a new column, which holds the call's values in all of the data's rows.
computed_variable <- function(part, session) {
  name <- gsub("`", "", deparse1(part), fixed = TRUE)
  if (name %in% names(session$computed)) return(as.name(name))
  if (name %in% names(session$data)) {
    refuse("the data have a column named ", name, "; put that in backquotes, or rename it")
  }
  value <- tryCatch(eval(part, session$data, session$environment), error = function(error) {
    refuse("R cannot compute ", name, ": ", conditionMessage(error))
  })
  if (!has_rows(value, session)) {
    refuse(
      name, " gives ", NROW(value), " value(s) for the data's ", nrow(session$data), " rows; it ",
      "must give one for each"
    )
  }
  session$columns[[name]] <- value
  session$computed[[name]] <- part
  as.name(name)
}

require_reassignable <- function(assignment, computed) {
  for (name in names(computed)) {
    if (!any(tolower(assignment) %in% tolower(all.vars(computed[[name]])))) next
    refuse(
      name, " uses the assignment, and only R can compute it; write it with the functions that ",
      "mcsim's formulas have"
    )
  }
}
