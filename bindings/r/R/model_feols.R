# Fits by fixest's feols().

read_feols <- function(model, caller) {
  require_package("fixest")
  require_whole_feols(model)
  data <- from_feols_data(fixest::fixest_data(model))
  if (NROW(data) != model$nobs_origin) refuse_changed()
  rows <- fixest::obs(model)
  taken <- c(feols_columns(model, data), list(
    program = "feols", outcome_name = text_of(model$fml_all$linear[[2L]]),
    residuals = model$residuals, weights = model[["weights"]],
    weights_name = argument_text(model, "weights"), offset = model[["offset"]],
    effects = feols_effects(model), row_names = rows,
    effect_sums = if (is.null(model$fixef_id)) numeric(model$nobs) else model[["sumFE"]],
    tolerance = if (is.null(model$fixef_id)) direct_tolerance else iterative_tolerance,
    fetched = once(list(
      data = data, count = NROW(data), rows = rows, is_reordered = is.unsorted(rows)
    )),
    own_clusters = function() feols_clusters(model, data, rows)
  ))
  require_same_groups(taken, model, data, rows)
  with_feols_terms(taken, model$fml_all, data)
}

from_feols_data <- function(value) {
  tryCatch(suppressMessages(keeping_random_state(value)), error = function(error) {
    refuse_changed(paste0("have changed, or cannot be found (", conditionMessage(error), ")"))
  })
}

# fixest mostly takes a subset before it computes the terms, but its model.matrix() does so after.
# That matters for a term such as poly(x, 2), so the fitted values decide between the two.
feols_columns <- function(model, data) {
  columns_of <- function(model) {
    part <- function(type) {
      from_feols_data(stats::model.matrix(model, type = type, as.matrix = type != "lhs"))
    }
    columns <- if (is.null(model$fml_all[["iv"]])) {
      list(regressors = part("rhs"))
    } else {
      feols_two_stages(part("iv.endo"), part("iv.exo"), part("iv.inst"), names(model$coefficients))
    }
    c(columns, list(
      coefficients = coefficients_by_column(model$coefficients, columns$regressors),
      outcome = part("lhs")
    ))
  }
  subset <- model$obs_selection[["subset"]]
  if (is.null(subset)) return(columns_of(model))
  early <- model
  early$data <- as.data.frame(data)[subset, , drop = FALSE]
  early$obs_selection[["subset"]] <- NULL
  columns <- tryCatch(columns_of(early), mc_error = function(error) NULL)
  if (!is.null(columns) && gives_feols_fit(columns, model)) columns else columns_of(model)
}

# The columns have the coefficients' names and order.
feols_two_stages <- function(endogenous, exogenous, instruments, names) {
  colnames(endogenous) <- paste0("fit_", colnames(endogenous))
  x <- cbind(endogenous, exogenous)
  places <- order(match(colnames(x), names))
  list(
    regressors = x[, places, drop = FALSE], endogenous = which(places <= ncol(endogenous)),
    instruments = list(columns = instruments)
  )
}

# With instruments, fixest's fitted values are those of the second stage.
gives_feols_fit <- function(columns, model) {
  fitted <- columns$regressors %*% replace(columns$coefficients, is.na(columns$coefficients), 0)
  for (part in Filter(Negate(is.null), model[c("sumFE", "offset")])) fitted <- fitted + part
  left <- if (is.null(model[["iv_residuals"]])) model$residuals else model[["iv_residuals"]]
  outcome <- model$fitted.values + left
  size <- abs(model$fitted.values) + abs(left)
  is_same(fitted, outcome - model$residuals, size) && is_same(columns$outcome, outcome, size)
}

require_whole_feols <- function(model) {
  if (!identical(model$method, "feols")) refuse_kind(paste0("was fitted by ", model$method, "()"))
  if (isTRUE(model[["iv_stage"]] == 1)) {
    refuse("the model is a first stage; give the whole model, or fit that stage by itself")
  }
  if (isTRUE(model$lean) || isTRUE(model$is_fit)) {
    refuse("the model has not kept its rows; fit it by feols(), and without lean = TRUE")
  }
  if (length(model$coefficients) == 0L || isTRUE(model$NA_model)) {
    refuse("the model has no coefficients; add a term that its effects do not absorb")
  }
}

# The model has kept its effects and weights, but their columns may serve as clusters.
require_same_groups <- function(taken, model, data, rows) {
  in_rows <- function(name) at_rows(data[[name]], rows)
  for (effect in Filter(function(effect) effect$name %in% names(data), taken$effects)) {
    if (!is_same_partition(in_rows(effect$name), effect$codes)) refuse_changed()
  }
  is_column <- isTRUE(taken$weights_name %in% names(data)) && is.call(model$call[["weights"]])
  if (is_column && !is_same(in_rows(taken$weights_name), taken$weights)) refuse_changed()
}

# `codes` number their levels from 1, without a gap.
is_same_partition <- function(labels, codes) {
  labels <- as.vector(unclass(labels))
  by_level <- vector(typeof(labels), max(codes))
  by_level[codes] <- labels
  identical(by_level[codes], labels) && !anyDuplicated(by_level)
}

# An effect's flag counts its slopes, and is negative if it has nothing but those.
feols_effects <- function(model) {
  flags <- if (is.null(model[["slope_flag"]])) 0L * model$fixef_sizes else model[["slope_flag"]]
  owners <- rep(model$fe.reorder, abs(flags[model$fe.reorder]))
  lapply(seq_along(model$fixef_id), function(k) {
    slopes <- as.list(model$slope_variables_reordered)[owners == k]
    model_effect(model$fixef_vars[k], model$fixef_id[[k]], slopes, flags[[k]] >= 0L)
  })
}

feols_clusters <- function(model, data, rows) {
  covariance <- suppressWarnings(stats::vcov(model, attr = TRUE))
  kind <- c(attr(covariance, "vcov_type", exact = TRUE), attr(covariance, "type"), "IID")[1L]
  if (!grepl("^(IID|Hetero|HC[0-9]|Clustered)", kind)) warn_of_other_errors(kind)
  if (!startsWith(kind, "Clustered")) return(NULL)
  names <- strsplit(sub("^Clustered [(](.*)[)]$", "\\1", kind), " & ", fixed = TRUE)[[1L]]
  # fixest writes a^b as a call of its own.
  is_crossed <- grepl("^combine_\\w+[(][^()]*[)]$", names)
  names[is_crossed] <- gsub(", ", "^", sub(".*[(](.*)[)]", "\\1", names[is_crossed]), fixed = TRUE)
  formula <- stats::reformulate(names, env = environment(model$fml))
  # The effects were compared with the data already.
  if (all(names %in% intersect(model$fixef_vars, names(data)))) return(formula)
  request <- model$summary_flags[["vcov"]]
  sources <- list(
    function() request[["vcov_vars"]], function() formula,
    function() eval(model$call[["cluster"]], model$call_env)
  )
  for (source in sources) {
    cluster <- tryCatch(source(), error = function(error) NULL)
    if (!gives_covariance(cluster, model, covariance)) next
    if (inherits(cluster, "formula")) return(cluster)
    return(stats::setNames(lapply(as.data.frame(cluster), `[`, rows), names))
  }
  refuse("the model's data have changed, and no longer give its clusters; fit it again")
}

gives_covariance <- function(cluster, model, covariance) {
  if (is.null(cluster)) return(FALSE)
  again <- function() stats::vcov(model, cluster = cluster, ssc = attr(covariance, "ssc"))
  tryCatch(is_same(diag(suppressWarnings(again())), diag(covariance)), error = function(e) FALSE)
}
