mc_fit <- function(formula, data, focus = NULL, estimators = NULL, cluster = NULL, weights = NULL,
                   alpha = 0.05, min_count = 0, bootstrap_draws = NULL, seed = 1,
                   progress = interactive(), test = NULL, subset = NULL, keep = NULL,
                   drop = NULL, assignment = NULL, by = NULL, strata = NULL, time = NULL,
                   leverage_draws = NULL, threads = NULL) {
  effort <- list(leverage_draws = leverage_draws, threads = threads)
  for_each_regression(environment(), parent.frame(), function(options, arrays, rows, place) {
    reply <- send("fit", c(options, effort), arrays, progress)
    fitted <- if (is.null(rows[["offset"]])) reply$fitted else reply$fitted + rows[["offset"]]
    fit <- new_result(
      reply, "mc_fit",
      table = table_of(reply$table), residuals = in_used_rows(reply$residuals, rows$row_names),
      fitted.values = in_used_rows(fitted, rows$row_names)
    )
    parts <- intersect(c(
      "estimator", "details", "description", "statistics", "errors", "no_covariance",
      "own_estimates", "specification", "charts"
    ), names(reply))
    replace(fit, parts, reply[parts])
  })
}

in_used_rows <- function(values, names) {
  if (!anyNA(values)) return(stats::setNames(values, names))
  used <- !is.na(values)
  stats::setNames(values[used], names[used])
}

require_estimator <- function(fit, estimator) {
  names <- names(fit$details$estimators)
  if (is.character(estimator) && length(estimator) == 1L && estimator %in% names) return()
  refuse("'estimator' must be one of the fit's: ", toString(names), "; or fit again")
}

# One estimator's part of the details. It stops if that is undefined, and warns of any other fault.
checked_estimator <- function(fit, estimator) {
  require_estimator(fit, estimator)
  result <- fit$details$estimators[[estimator]]
  state <- switch(result$status,
    partial = "partly undefined",
    fallback = "replaced by its fallback",
    result$status
  )
  problem <- paste0(estimator, " is ", state, ": ", result[["reason"]])
  if (result$status == "undefined") refuse(problem)
  if (result$status != "ok") caution(problem)
  result
}

# The table without the tests, which follow the coefficients' rows.
coefficient_rows <- function(fit, estimators) {
  rows <- fit$table[seq_len(length(fit$details$focus) * length(fit$details$estimators)), ]
  rows[rows$estimator %in% estimators, ]
}

# The same, with intervals of this coverage.
rows_at_level <- function(fit, estimators, level) {
  rows <- coefficient_rows(fit, estimators)
  require_level(level)
  if (isTRUE(all.equal(1 - level, fit$details$alpha))) return(rows)
  if (any(is.na(rows$se) & rows$status == "ok")) {
    refuse(
      "a method without a standard error has intervals at the fit's level alone; fit again with ",
      "alpha = ", 1 - level
    )
  }
  arrays <- new_arrays()
  options <- c(lapply(rows[c("estimate", "se", "dof")], arrays$numbers), alpha = 1 - level)
  rows[c("ci_low", "ci_high")] <- lapply(send("intervals", options, arrays)[1:2], as.double)
  rows
}

as.data.frame.mc_fit <- function(x, ...) x$table

coef.mc_fit <- function(object, estimator = object$estimator, ...) {
  require_estimator(object, estimator)
  is_own <- estimator %in% object[["own_estimates"]]
  estimate <- if (is_own) coefficient_rows(object, estimator)$estimate else object$details$estimate
  stats::setNames(estimate, object$details$focus)
}

nobs.mc_fit <- function(object, ...) as.integer(object$details$n)

vcov.mc_fit <- function(object, estimator = object$estimator, ...) {
  result <- checked_estimator(object, estimator)
  if (is.null(result[["covariance"]])) {
    refuse(estimator, " ", object$no_covariance[[estimator]], "; confint() gives its intervals")
  }
  focus <- object$details$focus
  dof <- if (is.null(result[["dof"]])) rep(Inf, length(focus)) else result[["dof"]]
  covariance_of(result$covariance, focus, dof, estimator)
}

confint.mc_fit <- function(object, parm, level = 1 - object$details$alpha,
                           estimator = object$estimator, ...) {
  checked_estimator(object, estimator)
  rows <- rows_at_level(object, estimator, level)
  intervals <- interval_matrix(rows$ci_low, rows$ci_high, rows$coefficient, level)
  if (missing(parm)) intervals else chosen_intervals(intervals, parm)
}

summary.mc_fit <- function(object, estimator = object$estimator, ...) {
  checked_estimator(object, estimator)
  rows <- coefficient_rows(object, estimator)
  coefficients <- cbind(
    "Estimate" = rows$estimate, "Std. Error" = rows$se, "df" = degrees_of_freedom(rows),
    "t value" = rows$estimate / rows$se, "Pr(>|t|)" = rows$p
  )
  rownames(coefficients) <- rows$coefficient
  parts <- list(coefficients = coefficients, estimator = estimator)
  structure(c(parts, object[c("description", "warnings")]), class = "summary.mc_fit")
}

degrees_of_freedom <- function(rows) ifelse(is.na(rows$dof) & !is.na(rows$se), Inf, rows$dof)

print.summary.mc_fit <- function(x, ...) {
  writeLines(c(strwrap(x$description, exdent = 2L), "", paste0("By ", x$estimator, ":")))
  stats::printCoefmat(x$coefficients, cs.ind = 1:2, tst.ind = 4L, ...)
  for (text in x$warnings) writeLines(strwrap(paste("Warning:", text), exdent = 2L))
  invisible(x)
}

# nolint start: object_name_linter. These are broom's names.
tidy_fit <- function(x, conf.int = FALSE, conf.level = 1 - x$details$alpha, estimator = NULL, ...) {
  # nolint end
  for (name in estimator) checked_estimator(x, name)
  if (is.null(estimator)) estimator <- names(x$details$estimators)
  rows <- rows_at_level(x, estimator, if (conf.int) conf.level else 1 - x$details$alpha)
  tidied <- data.frame(
    term = rows$coefficient, estimator = rows$estimator, estimate = rows$estimate,
    std.error = rows$se, statistic = rows$estimate / rows$se, df = degrees_of_freedom(rows),
    p.value = rows$p
  )
  if (conf.int) cbind(tidied, conf.low = rows$ci_low, conf.high = rows$ci_high) else tidied
}

glance_fit <- function(x, ...) {
  details <- x$details
  counts <- vapply(details[["clusters"]], `[[`, 1, "count")
  data.frame(
    nobs = nobs(x), df.residual = details$n - details$controls_rank - length(details$focus),
    controls.rank = details$controls_rank, perfectly.explained = details$perfectly_explained,
    max.leverage = c(details$leverage$max, NA_real_)[[1L]],
    n.clusters = if (length(counts)) min(counts) else NA_real_,
    r.squared = statistic_of(x, "r_squared"),
    within.r.squared = statistic_of(x, "within_r_squared"),
    outcome.mean = statistic_of(x, "outcome_mean")
  )
}

statistic_of <- function(fit, name) c(fit$statistics[[name]], NA_real_)[1L]
