# Fits by lfe's felm().

read_felm <- function(model, caller) {
  if (any(c("stage1", "iv.residuals") %in% names(model))) refuse_instruments("felm")
  if (length(model$lhs) > 1L) refuse_kind("has several outcomes")
  if (is.null(model$terms)) refuse("the model has no coefficients; add a term")
  formula <- stats::as.formula(
    call("~", model$formula[[2L]], model$terms[[length(model$terms)]]), environment(model$formula)
  )
  terms <- stats::terms(formula)
  residuals <- stats::setNames(c(model$residuals), rownames(model$response))
  found <- fetch_frame(model, terms, residuals, caller, function(frame) {
    is_same(frame[[1L]], model$response)
  })
  regressors <- stats::model.matrix(terms, found$frame)
  coefficients <- stats::setNames(c(model$coefficients), rownames(model$coefficients))
  coefficients <- coefficients_by_column(coefficients, regressors)
  list(
    program = "felm", outcome_name = model$lhs, regressors = regressors,
    coefficients = coefficients, outcome = found$frame[[1L]], residuals = residuals,
    weights = if (!is.null(model[["weights"]])) model[["weights"]]^2,
    weights_name = argument_text(model, "weights"), tolerance = iterative_tolerance,
    terms = terms_by_assign(terms, attr(regressors, "assign"), factors_in(found$frame)),
    effects = Map(felm_effect, model[["fe"]], names(model[["fe"]])),
    effect_sums = model$r.residuals - model$residuals,
    row_names = rownames(found$frame), fetched = once(found),
    own_clusters = function() model[["clustervar"]]
  )
}

# A factor that is crossed with numbers carries them along, and has slopes alone.
felm_effect <- function(levels, name) {
  x <- attr(levels, "x", exact = TRUE)
  if (is.null(x)) return(model_effect(name, as.integer(levels)))
  slopes <- as.list(as.data.frame(as.matrix(x)))
  names(slopes) <- make.unique(rep_len(attr(levels, "xnam"), length(slopes)))
  model_effect(paste(attr(levels, "fnam"), collapse = ":"), as.integer(levels), slopes, FALSE)
}
