# Fits by estimatr's lm_robust().

read_lm_robust <- function(model, caller) {
  require_package("estimatr")
  if (length(model$outcome) > 1L) refuse_kind("has several outcomes")
  if (is.null(model$fitted.values)) {
    refuse("the model has not kept its fitted values; fit it without se_type = \"none\"")
  }
  terms <- stats::terms(stats::formula(model$terms))
  attr(terms, "predvars") <- attr(model$terms, "predvars")
  found <- fetch_frame(model, terms, model$fitted.values, caller, function(frame) TRUE)
  require_same_lm_robust(model, found, "coefficients", se_type = "none")
  regressors <- stats::model.matrix(terms, found$frame, contrasts.arg = model[["contrasts"]])
  in_rows <- function(expression) eval(expression, found$data, found$environment)[found$rows]
  effects <- if (isTRUE(model$fes)) {
    formula <- eval(model$call[["fixed_effects"]], found$environment)
    as.list(attr(stats::terms(formula), "variables"))[-1L]
  }
  list(
    program = "lm_robust", outcome_name = names(found$frame)[1L], regressors = regressors,
    coefficients = coefficients_by_column(model$coefficients, regressors),
    outcome = found$frame[[1L]], residuals = found$frame[[1L]] - model$fitted.values,
    weights = model[["weights"]], weights_name = argument_text(model, "weights"),
    tolerance = if (isTRUE(model$fes)) iterative_tolerance else direct_tolerance,
    terms = terms_by_assign(terms, attr(regressors, "assign"), factors_in(found$frame)),
    effects = lapply(effects, function(effect) {
      model_effect(text_of(effect), as.integer(factor(in_rows(effect))))
    }),
    row_names = rownames(found$frame), fetched = once(found),
    own_clusters = function() {
      if (!isTRUE(model$clustered)) return(NULL)
      require_same_lm_robust(model, found, "std.error")
      name <- c(argument_text(model, "clusters"), "cluster")[1L]
      stats::setNames(list(in_rows(model$call[["clusters"]])), name)
    }
  )
}

# The model keeps neither its outcome nor its clusters, so only its own call can tell a change.
require_same_lm_robust <- function(model, found, part, ...) {
  call <- model$call
  call[[1L]] <- quote(estimatr::lm_robust)
  call[c("formula", names(list(...)))] <- list(stats::formula(model$terms), ...)
  again <- tryCatch(
    suppressWarnings(keeping_random_state(eval(call, found$environment))),
    error = function(error) refuse_changed(paste0("have changed (", conditionMessage(error), ")"))
  )
  if (!isTRUE(all.equal(c(again[[part]]), c(model[[part]]), tolerance = 1e-9))) refuse_changed()
}
