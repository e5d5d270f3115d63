# Fits by estimatr's lm_robust() and iv_robust().

read_lm_robust <- function(model, caller) {
  require_package("estimatr")
  if (length(model$outcome) > 1L) refuse_kind("has several outcomes")
  if (is.null(model$fitted.values)) {
    refuse("the model has not kept its fitted values; fit it without se_type = \"none\"")
  }
  terms <- with_same_bases(model$terms)
  found <- fetch_frame(model, terms, model$fitted.values, caller, function(frame) TRUE)
  require_same_lm_robust(model, found, "coefficients", se_type = "none")
  columns <- lm_robust_columns(model, terms, found$frame)
  in_rows <- function(expression) eval(expression, found$data, found$environment)[found$rows]
  effects <- if (isTRUE(model$fes)) {
    formula <- eval(model$call[["fixed_effects"]], found$environment)
    as.list(attr(stats::terms(formula), "variables"))[-1L]
  }
  c(columns, list(
    program = class(model), outcome_name = names(found$frame)[1L],
    coefficients = coefficients_by_column(model$coefficients, columns$regressors),
    outcome = found$frame[[1L]], residuals = found$frame[[1L]] - model$fitted.values,
    weights = model[["weights"]], weights_name = argument_text(model, "weights"),
    tolerance = if (isTRUE(model$fes)) iterative_tolerance else direct_tolerance,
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
  ))
}

lm_robust_columns <- function(model, terms, frame) {
  if (inherits(model, "iv_robust")) {
    return(two_stage_columns(two_stage_terms(model$formula, frame), frame, NULL, isTRUE(model$fes)))
  }
  x <- stats::model.matrix(terms, frame, contrasts.arg = model[["contrasts"]])
  list(regressors = x, terms = terms_by_assign(terms, attr(x, "assign"), factors_in(frame)))
}

# The model keeps neither its outcome nor its clusters, so only its own call can tell a change.
require_same_lm_robust <- function(model, found, part, ...) {
  call <- model$call
  call[[1L]] <- call("::", quote(estimatr), as.name(class(model)))
  formula <- if (inherits(model, "iv_robust")) model$formula else stats::formula(model$terms)
  call[c("formula", names(list(...)))] <- list(formula, ...)
  again <- tryCatch(
    suppressWarnings(keeping_random_state(eval(call, found$environment))),
    error = function(error) refuse_changed(paste0("have changed (", conditionMessage(error), ")"))
  )
  if (!isTRUE(all.equal(c(again[[part]]), c(model[[part]]), tolerance = 1e-9))) refuse_changed()
}
