# Fits by the ivreg() of AER and of the package ivreg.

read_ivreg <- function(model, caller) {
  fetched <- once(fetch_ivreg(model, caller))
  frame <- if (is.null(model[["model"]])) fetched()$frame else model[["model"]]
  taken <- two_stage_columns(model$terms, frame, model[["contrasts"]])
  coefficients <- coefficients_by_column(model$coefficients, taken$regressors)
  # AER's residuals still hold the offset, so they are computed here.
  explained <- drop(taken$regressors %*% replace(coefficients, is.na(coefficients), 0))
  offset <- if (any(model[["offset"]] != 0)) model[["offset"]]
  c(taken, list(
    program = "ivreg", outcome_name = names(frame)[1L], coefficients = coefficients,
    outcome = frame[[1L]], residuals = frame[[1L]] - explained - if (is.null(offset)) 0 else offset,
    weights = model[["weights"]], weights_name = argument_text(model, "weights"), offset = offset,
    tolerance = direct_tolerance, row_names = names(model$residuals), fetched = fetched
  ))
}

fetch_ivreg <- function(model, caller) {
  size <- abs(model$fitted.values) + abs(model$residuals)
  fetch_frame(model, with_same_bases(model$terms$full), model$residuals, caller, function(frame) {
    stored <- model[["model"]]
    shared <- intersect(names(stored), names(frame))
    is_same(frame[[1L]], model$fitted.values + model$residuals, size) &&
      all(vapply(shared, function(name) is_same(frame[[name]], stored[[name]]), TRUE))
  })
}
