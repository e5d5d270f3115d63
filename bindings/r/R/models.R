# Fitted models of other packages. Each kind has a reader, which gives a list with:
#   program, outcome_name   how to name them
#   regressors              a matrix with the columns' names, without absorbed effects
#   coefficients            by column, and NA where it has none
#   outcome, residuals      and any weights, weights_name and offset
#   terms, effects          as model_term() and model_effect() make them
#   tolerance               the relative error that its residuals may have
#   row_names               of the rows that it used
#   fetched()               its data, their count of rows, the rows used, and is_reordered
# and perhaps:
#   effect_sums             all that was absorbed, as a part of each fitted value
#   known                   variables that the model has kept, by name
#   labels_in_rows(x)       its own rule for lining a vector up with its rows
#   endogenous, instruments the places of those regressors; the excluded ones' columns and terms
#   own_clusters()          its clusters, as a formula or a list of labels; NULL if it has none

# Absorbing effects by iteration leaves errors that a direct solution does not.
iterative_tolerance <- 1e-4
direct_tolerance <- 1e-6

# Many other fits inherit from these classes, and their residuals and weights mean other things.
read_model <- function(model, caller) {
  reader <- switch(paste(class(model), collapse = " "),
    "lm" = , "aov lm" = read_lm,
    "fixest" = read_feols,
    "felm" = read_felm,
    "plm panelmodel" = read_plm,
    "lm_robust" = , "iv_robust" = read_lm_robust,
    "ivreg" = read_ivreg,
    refuse(
      "the model is of class ", class(model)[1L], "; give a least-squares fit of one outcome by ",
      "lm(), aov(), feols(), felm(), plm() or lm_robust(), one in two stages by feols(), ivreg() ",
      "or iv_robust(), or give a formula to mc_fit()"
    )
  )
  reader(model, caller)
}

# The function's result for a model, or a list of them for several estimations.
for_each_model <- function(model, use) {
  if (!inherits(model, c("fixest_multi", "fixest_list"))) return(use(model, NULL))
  require_package("fixest")
  models <- as.list(model)
  stats::setNames(Map(use, models, seq_along(models)), names(models))
}

require_package <- function(name) {
  if (requireNamespace(name, quietly = TRUE)) return()
  refuse("this model needs the package ", name, "; install it")
}

refuse_kind <- function(what) {
  refuse("the model ", what, "; mcsim takes least squares of one outcome, so give such a model")
}

refuse_instruments <- function(program) {
  refuse(
    "the model has instruments, which mcsim does not read from ", program, "(); fit it by ",
    "feols(), ivreg() or iv_robust(), or give mc_fit() a formula such as y ~ w | effects | x ~ z"
  )
}

refuse_changed <- function(problem = "have changed since it was fitted", other_remedy = NULL) {
  refuse("the model's data ", problem, "; fit it again", other_remedy)
}

# As the model's call has it, unless that holds the values themselves.
argument_text <- function(model, argument) {
  given <- model$call[[argument]]
  if (is.language(given)) sub("^~", "", text_of(given))
}

# A function that evaluates `value` when it is first called.
once <- function(value) function() value

model_term <- function(name, columns, factors = character(), absorbed = FALSE) {
  list(name = name, columns = columns - 1L, factors = factors, absorbed = absorbed)
}

# `codes` number the levels from 1, and `slopes` are named vectors.
model_effect <- function(name, codes, slopes = list(), intercepts = TRUE) {
  list(name = name, codes = codes, slopes = slopes, intercepts = intercepts)
}

# In the order written. `assign` has each column's term, as in model.matrix().
terms_by_assign <- function(terms, assign, is_factor) {
  uses <- attr(terms, "factors")
  if (length(uses) == 0L) return(list())
  written <- stats::terms(stats::formula(terms), keep.order = TRUE, allowDotAsName = TRUE)
  lapply(order(match(colnames(uses), attr(written, "term.labels"))), function(k) {
    variables <- which(uses[, k] > 0L)
    are_factors <- all(is_factor[variables])
    model_term(colnames(uses)[k], which(assign == k), rownames(uses)[variables][are_factors])
  })
}

factors_in <- function(frame) vapply(frame, function(x) is.factor(x) || is.character(x), TRUE)

# The model's coefficient for each of the columns, which must include all that it has.
coefficients_by_column <- function(coefficients, regressors) {
  if (!all(names(coefficients) %in% colnames(regressors))) {
    refuse_changed("no longer give its columns")
  }
  unname(coefficients[colnames(regressors)])
}

# The request's description of a model that was read, with these variables in its rows.
model_options <- function(taken, variables, are_own_clusters, arrays) {
  taken <- with_instruments_as_columns(taken)
  numbers <- Filter(Negate(is.null), taken[c(
    "regressors", "outcome", "coefficients", "residuals", "weights", "offset", "effect_sums"
  )])
  described <- function(x, name) c(list(name = name), column_of(x, name, TRUE, arrays))
  effects <- lapply(unname(taken$effects), function(effect) {
    list(
      name = effect$name, codes = arrays$codes(effect$codes), intercepts = effect$intercepts,
      slopes = unname(Map(described, effect$slopes, names(effect$slopes)))
    )
  })
  c(lapply(numbers, arrays$numbers), Filter(Negate(is.null), list(
    program = taken$program, outcome_name = taken$outcome_name, weights_name = taken$weights_name,
    names = as.character(colnames(taken$regressors)), terms = taken$terms, effects = effects,
    endogenous = taken[["endogenous"]], instruments = taken[["instruments"]],
    variables = unname(Map(described, variables, names(variables))),
    own_clusters = are_own_clusters, tolerance = taken$tolerance
  )))
}

# The options with the model, and with the clusters and the assignment that `sampling` has.
model_request <- function(taken, sampling, options, caller, arrays) {
  variables <- new_variables(taken, caller)
  clusters <- model_clusters(sampling[["cluster"]], taken, variables)
  options$cluster <- clusters$texts
  options$assignment <- sampling_part(sampling$assignment, "assignment", 0L)$names
  for (name in intersect(c("by", "strata", "time"), names(Filter(Negate(is.null), sampling)))) {
    options[[name]] <- paste(variables$add(sampling[[name]], name), collapse = "^")
  }
  terms <- vapply(taken$terms, `[[`, "", "name")
  for (name in send("variables", c(options, list(terms = terms)))$names) {
    if (!name %in% names(variables$all())) variables$add(name, name)
  }
  c(options, list(model = model_options(taken, variables$all(), clusters$are_own, arrays)))
}
