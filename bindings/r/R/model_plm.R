# Fits by plm(), which keeps its frame, sorted by unit and period.

read_plm <- function(model, caller) {
  require_package("plm")
  kind <- model$args$model
  if (!kind %in% c("within", "pooling", "fd")) refuse_kind(paste0("is plm's \"", kind, "\""))
  if (length(attr(model$formula, "rhs")) > 1L) refuse_instruments("plm")
  frame <- model$model
  index <- as.list(attr(frame, "index"))
  in_levels <- stats::model.matrix(model, model = "pooling", cstcovar.rm = "none")
  is_differenced <- kind == "fd"
  regressors <- if (is_differenced) stats::model.matrix(model) else in_levels
  # A difference belongs to the later of its two rows.
  rows <- if (is_differenced) which(duplicated(index[[1L]])) else seq_len(nrow(frame))
  absorbed <- if (kind == "within") switch(model$args$effect, individual = 1L, time = 2L, 1:2)
  weights <- plm_weights(model, index[absorbed])
  assign <- attr(in_levels, "assign")[match(colnames(regressors), colnames(in_levels))]
  list(
    program = "plm",
    outcome_name = paste0(if (is_differenced) "the change in ", names(frame)[1L]),
    regressors = regressors, coefficients = coefficients_by_column(model$coefficients, regressors),
    outcome = if (is_differenced) plm::pmodel.response(model) else frame[[1L]],
    # plm's residuals are weighted.
    residuals = as.double(model$residuals) / if (is.null(weights)) 1 else sqrt(weights),
    weights = weights, weights_name = argument_text(model, "weights"), tolerance = direct_tolerance,
    terms = terms_by_assign(attr(frame, "terms"), assign, factors_in(frame) & !is_differenced),
    effects = Map(model_effect, names(index)[absorbed], lapply(index[absorbed], as.integer)),
    row_names = paste(index[[1L]], index[[2L]], sep = "-")[rows],
    known = lapply(index, `[`, rows), fetched = once(fetch_panel(model, caller, rows))
  )
}

plm_weights <- function(model, effects) {
  if (is.null(model[["weights"]])) return(NULL)
  weights <- as.double(model[["weights"]])
  varies_within <- function(levels) any(weights != weights[match(levels, levels)])
  if (any(vapply(effects, varies_within, TRUE))) {
    refuse(
      "the model is plm's \"within\" with weights, whose means are taken without them, so it is ",
      "not weighted least squares; give mc_fit() the formula, as in y ~ x | unit, and the weights"
    )
  }
  weights
}

# Rows are matched by unit and period, so the data may be in any order.
fetch_panel <- function(model, caller, used) {
  key <- function(frame) do.call(paste, c(unname(as.list(attr(frame, "index"))[1:2]), sep = "\r"))
  in_each_environment(model, environment(model$formula), caller, function(environment) {
    panel <- data <- eval(model$call[["data"]], environment)
    places <- seq_len(nrow(data))
    if (!inherits(data, "pdata.frame")) {
      panel[[".place"]] <- places
      panel <- suppressWarnings(plm::pdata.frame(panel, eval(model$call[["index"]], environment)))
      places <- as.integer(panel[[".place"]])
    }
    rows <- places[match(key(model$model), key(panel))]
    if (inherits(data, "pdata.frame")) data <- as.data.frame(data, keep.attributes = FALSE)
    same <- function(name) is_same(data[[name]][rows], model$model[[name]])
    plain <- setdiff(intersect(names(model$model), names(data)), names(attr(panel, "index")))
    if (anyNA(rows) || !all(vapply(plain, same, TRUE))) return(NULL)
    list(data = data, count = nrow(data), rows = rows[used], is_reordered = is.unsorted(rows))
  })
}
