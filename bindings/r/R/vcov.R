mc_vcov <- function(model, estimator, focus = NULL, cluster = NULL, progress = interactive()) {
  model_covariance(model, estimator, focus, cluster, progress, parent.frame())
}

model_covariance <- function(model, estimator, focus, cluster, progress, caller) {
  require_least_squares(model)
  if (missing(estimator)) refuse("name an 'estimator', such as \"HCAc\", or \"CR2\" for clusters")
  fetched <- once(fetch_again(model, caller))
  frame <- if (is.null(model[["model"]])) fetched()$frame else model[["model"]]
  arrays <- new_arrays()
  options <- c(model_options(model, frame, arrays), list(
    estimator = estimator, focus = names_in(focus, "focus"),
    cluster = if (!is.null(cluster)) cluster_options(cluster, model, fetched, caller, arrays)
  ))
  reply <- send("vcov", options, arrays, progress)
  covariance_of(reply$covariance, reply$names, reply$dof, reply$estimator)
}

# A function that evaluates `value` when it is first called.
once <- function(value) function() value

# Many other fits inherit from lm, and their residuals and weights mean other things.
require_least_squares <- function(model) {
  if (identical(class(model), "lm") || identical(class(model), c("aov", "lm"))) return()
  refuse(
    "'model' is of class ", class(model)[1L], "; give a least-squares fit of one outcome by lm(), ",
    "or give the formula to mc_fit()"
  )
}

model_options <- function(model, frame, arrays) {
  regressors <- stats::model.matrix(model$terms, frame, contrasts.arg = model[["contrasts"]])
  if (!identical(as.character(colnames(regressors)), as.character(names(model$coefficients)))) {
    refuse("the model's data no longer give its columns; fit it again")
  }
  outcome <- as.double(frame[[1L]])
  if (!is.null(model[["offset"]])) outcome <- outcome - model[["offset"]]
  list(
    regressors = arrays$numbers(regressors), names = as.character(colnames(regressors)),
    outcome = arrays$numbers(outcome), outcome_name = names(frame)[1L],
    coefficients = arrays$numbers(model$coefficients), residuals = arrays$numbers(model$residuals),
    weights = if (!is.null(model[["weights"]])) arrays$numbers(model[["weights"]]),
    terms = term_options(model, frame, attr(regressors, "assign")), tolerance = 1e-6
  )
}

term_options <- function(model, frame, assign) {
  terms <- model$terms
  uses <- attr(terms, "factors")
  is_factor <- vapply(frame, function(x) is.factor(x) || is.character(x), TRUE)
  # With too few contrasts, a factor's columns are mere numbers and no fixed effects.
  is_factor[names(Filter(has_too_few_contrasts, model[["contrasts"]]))] <- FALSE
  lapply(seq_along(attr(terms, "term.labels")), function(k) {
    variables <- which(uses[, k] > 0L)
    list(
      name = colnames(uses)[k], columns = which(assign == k) - 1L,
      factors = if (all(is_factor[variables])) names(variables) else character()
    )
  })
}

cluster_options <- function(cluster, model, fetched, caller, arrays) {
  if (is.character(cluster) && length(cluster) <= 2L) {
    cluster <- stats::reformulate(paste0("`", cluster, "`"), env = caller)
  }
  if (inherits(cluster, "formula")) {
    parts <- summands(cluster, "cluster")
    names(parts) <- vapply(parts, text_of, "")
    labels <- dimensions_of(lapply(parts, fetched_labels, fetched(), cluster), "cluster")
  } else {
    labels <- lapply(dimensions_of(cluster, "cluster"), function(x) {
      require_fitted_order(x, model)
      x[rows_of_labels(length(x), model, fetched)]
    })
  }
  names <- if (is.null(names(labels))) rep("cluster", length(labels)) else names(labels)
  unname(Map(function(x, name) {
    c(list(name = name), do.call(arrays$labels, distinct_values(x)))
  }, labels, names))
}

# In the rows that the model used. a^b and a:b are the combinations of two.
fetched_labels <- function(part, fetched, formula) {
  force(fetched)
  if (is.call(part) && text_of(part[[1L]]) %in% c("^", ":", "(")) {
    sides <- lapply(as.list(part)[-1L], function(side) {
      labels <- distinct_values(fetched_labels(side, fetched, formula))
      factor(make.unique(labels$levels)[labels$codes])
    })
    return(Reduce(crossed, sides))
  }
  if (is.call(part) && text_of(part[[1L]]) %in% c("*", "-", "/", "|")) {
    refuse("'cluster' has ", text_of(part), "; write ~a + b for two ways, or ~a^b for combinations")
  }
  labels <- tryCatch(
    keeping_random_state(eval(part, fetched$data, environment(formula))),
    error = function(error) refuse("'cluster' is not in the data: ", conditionMessage(error))
  )
  if (length(labels) != fetched$count || is.function(labels)) {
    refuse("'cluster' needs a value for each of the data's ", fetched$count, " rows")
  }
  if (fetched$is_reordered && !all(all.vars(part) %in% names(fetched$data))) {
    refuse("'cluster' is not in the model's data, whose rows are in another order; put it there")
  }
  labels[fetched$rows]
}

crossed <- function(a, b) {
  pairs <- ifelse(is.na(a) | is.na(b), NA, paste(as.integer(a), as.integer(b)))
  first <- which(!duplicated(pairs) & !is.na(pairs))
  factor(pairs, pairs[first], make.unique(paste(a[first], b[first], sep = "^")))
}
