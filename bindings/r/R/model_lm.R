# Fits by lm() and aov().

read_lm <- function(model, caller) {
  fetched <- once(fetch_again(model, caller))
  frame <- if (is.null(model[["model"]])) fetched()$frame else model[["model"]]
  regressors <- stats::model.matrix(model$terms, frame, contrasts.arg = model[["contrasts"]])
  if (!identical(as.character(colnames(regressors)), as.character(names(model$coefficients)))) {
    refuse_changed("no longer give its columns")
  }
  is_factor <- factors_in(frame)
  # With too few contrasts, a factor's columns are mere numbers and no fixed effects.
  is_factor[names(Filter(has_too_few_contrasts, model[["contrasts"]]))] <- FALSE
  list(
    program = class(model)[1L], outcome_name = names(frame)[1L], regressors = regressors,
    coefficients = model$coefficients, outcome = frame[[1L]], residuals = model$residuals,
    weights = model[["weights"]], weights_name = argument_text(model, "weights"),
    offset = model[["offset"]], tolerance = direct_tolerance,
    terms = terms_by_assign(model$terms, attr(regressors, "assign"), is_factor),
    row_names = names(model$residuals), fetched = fetched,
    labels_in_rows = function(x) {
      require_fitted_order(x, model)
      x[rows_of_labels(length(x), model, fetched)]
    }
  )
}
