# The terms of a fit by feols(), which does not say which term each of its columns is of.

# The factor of i() or the period of sunab(), and any variable that i() crosses it with.
indicator_variables <- function(variable) {
  if (!is.call(variable)) return(NULL)
  head <- sub("^fixest::", "", text_of(variable[[1L]]))
  if (head == "sunab") return(list(match.call(function(cohort, period, ...) NULL, variable)$period))
  if (head != "i") return(NULL)
  call <- match.call(function(factor_var, var, ...) NULL, variable)
  c(list(call$factor_var), if (length(all.vars(call[["var"]])) > 0L) list(call[["var"]]))
}

# A regular expression for a variable's part of its columns' names.
feols_pattern <- function(variable, data) {
  literal <- function(part) paste0("\\Q", sub("^i[.]", "", deparse1(part)), "\\E")
  indicated <- indicator_variables(variable)
  if (is.null(indicated)) {
    values <- if (is.name(variable)) data[[as.character(variable)]]
    return(paste0("\\Q", deparse1(variable), "\\E", if (!is.vector(values, "numeric")) ".*"))
  }
  paste0(literal(indicated[[1L]]), "::.*", if (length(indicated) > 1L) {
    paste0(":", literal(indicated[[2L]]), "(::.*)?")
  })
}

is_feols_factor <- function(variable, data) {
  if (is.name(variable)) return(factors_in(list(data[[as.character(variable)]])))
  head <- text_of(variable[[1L]])
  head %in% c("factor", "as.factor") || (head == "i" && length(indicator_variables(variable)) == 1L)
}

# Each column goes to the most specific term that fits its name.
feols_terms <- function(formula, names, data) {
  terms <- stats::terms(formula)
  uses <- attr(terms, "factors")
  if (length(uses) == 0L) return(list())
  variables <- as.list(attr(terms, "variables"))[-1L]
  parts <- vapply(variables, feols_pattern, "", data)
  patterns <- apply(uses > 0L, 2L, function(used) paste(parts[used], collapse = ":"))
  assign <- integer(length(names))
  for (k in order(attr(terms, "order"), nchar(patterns))) {
    assign[grepl(paste0("^", patterns[k], "$"), names, perl = TRUE)] <- k
  }
  terms_by_assign(terms, assign, vapply(variables, is_feols_factor, TRUE, data))
}

with_feols_terms <- function(taken, formulas, data) {
  names <- colnames(taken$regressors)
  endogenous <- taken[["endogenous"]]
  taken$terms <- feols_terms(formulas$linear, replace(names, endogenous, ""), data)
  if (is.null(endogenous)) return(taken)
  plain <- replace(character(length(names)), endogenous, sub("^fit_", "", names[endogenous]))
  taken$terms <- c(feols_terms(formulas$iv[-3L], plain, data), taken$terms)
  names <- colnames(taken$instruments$columns)
  terms <- feols_terms(formulas$iv[-2L], names, data)
  # A column that fits no term's name is an instrument all the same.
  others <- setdiff(seq_along(names), unlist(lapply(terms, `[[`, "columns")) + 1L)
  taken$instruments$terms <- c(
    Filter(function(term) length(term$columns) > 0L, terms),
    lapply(others, function(j) model_term(names[j], j))
  )
  taken
}
