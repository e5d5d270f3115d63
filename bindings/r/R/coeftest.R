# Tests in the forms of lmtest and car, each with the estimator's own reference distribution.

mc_coeftest <- function(model, estimator, focus = NULL, cluster = NULL, progress = interactive()) {
  if (inherits(model, "mc_fit")) {
    if (!is.null(focus) || !is.null(cluster)) {
      refuse("a fit by mc_fit() has its focus and its clusters; for others, fit again")
    }
    return(coeftest_fit(model, estimator = if (missing(estimator)) model$estimator else estimator))
  }
  caller <- parent.frame()
  if (missing(estimator)) estimator <- NULL
  for_each_model(model, function(one, place) {
    taken <- with_reported_averages(read_model(one, caller), one)
    v <- model_covariance(taken, estimator, focus, cluster, progress, caller)
    rows <- if (is.null(taken[["weights"]])) nrow(taken$regressors) else sum(taken$weights > 0)
    coefficients <- stats::setNames(taken$coefficients, colnames(taken$regressors))
    new_coeftest(coefficients, rows, v, attr(v, "df"))
  })
}

new_coeftest <- function(coefficients, rows, covariance, df) {
  names <- if (is.null(rownames(covariance))) names(coefficients) else rownames(covariance)
  estimate <- coefficients[names]
  variance <- diag(covariance)
  se <- sqrt(ifelse(variance < 0, NA, variance))
  if (is.null(df) || any(df <= 0, na.rm = TRUE)) df <- Inf
  df <- stats::setNames(rep_len(df, length(se)), names)
  law <- if (any(is.finite(df))) "t" else "z"
  columns <- c("Estimate", "Std. Error", paste(law, "value"), paste0("Pr(>|", law, "|)"))
  structure(
    c(estimate, se, estimate / se, 2 * stats::pt(-abs(estimate / se), df)),
    dim = c(length(names), 4L), dimnames = list(names, columns), names = NULL,
    method = paste(law, "test of coefficients"), df = df, nobs = rows,
    estimator = attr(covariance, "estimator"), errors = attr(covariance, "errors"),
    class = c("mc_coeftest", "coeftest")
  )
}

print.mc_coeftest <- function(x, ...) {
  errors <- utils::head(c(attr(x, "errors"), attr(x, "estimator")), 1L)
  cat("\n", paste(c(attr(x, "method"), errors), collapse = " by "), ":\n\n", sep = "")
  df <- attr(x, "df")
  shown <- x[, , drop = FALSE]
  if (any(is.finite(df))) shown <- cbind(x[, 1:2, drop = FALSE], df, x[, 3:4, drop = FALSE])
  stats::printCoefmat(shown, cs.ind = 1:2, tst.ind = ncol(shown) - 1L, ...)
  cat("\n")
  invisible(x)
}

# lmtest's method takes one number of degrees of freedom for all lower ends, and one for all upper.
confint.mc_coeftest <- function(object, parm = NULL, level = 0.95, ...) {
  require_level(level)
  margin <- object[, 2L] * stats::qt((1 + level) / 2, attr(object, "df"))
  chosen_intervals(
    interval_matrix(object[, 1L] - margin, object[, 1L] + margin, rownames(object), level), parm
  )
}

given_covariance <- function(fit, given, estimator) {
  if (is.null(given)) vcov(fit, estimator) else if (is.function(given)) given(fit) else given
}

# The one whose estimate goes with a covariance.
estimator_of <- function(fit, covariance, otherwise) {
  c(intersect(attr(covariance, "estimator"), names(fit$details$estimators)), otherwise)[1L]
}

# nolint start: object_name_linter. These are lmtest's and car's names.
coeftest_fit <- function(x, vcov. = NULL, df = NULL, estimator = x$estimator, ...) {
  v <- given_covariance(x, vcov., estimator)
  estimate <- coef(x, estimator_of(x, v, estimator))
  new_coeftest(estimate, nobs(x), v, if (is.null(df)) attr(v, "df") else df)
}

coefci_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) {
  confint(coeftest_fit(x, vcov., df, ...), parm, level)
}

hypothesis_fit <- function(model, hypothesis.matrix, rhs = NULL, test = "F", vcov. = NULL,
                           estimator = model$estimator, ...) {
  v <- given_covariance(model, vcov., estimator)
  model$estimator <- estimator_of(model, v, estimator)
  restrictions <- hypothesis.matrix
  if (is.character(restrictions)) {
    restrictions <- rbind(car::makeHypothesis(names(coef(model)), restrictions, rhs))
    restrictions <- restrictions[, -ncol(restrictions), drop = FALSE]
  }
  v <- defined_part(v, rbind(restrictions))
  by_car <- function(test, ...) {
    default <- utils::getS3method("linearHypothesis", "default", envir = asNamespace("car"))
    default(model, hypothesis.matrix, rhs, test, v, suppress.vcov.msg = TRUE, ...)
  }
  # nolint end
  if ("error.df" %in% names(list(...))) return(by_car(test, ...))
  if (test == "Chisq" || !any(is.finite(attr(v, "df")))) return(by_car("Chisq", ...))
  reference <- joint_reference(model, v, rbind(restrictions))
  if (is.infinite(reference$df)) return(by_car("Chisq", ...))
  result <- by_car("F", error.df = reference$df, ...)
  result$F <- reference$scale * result$F
  result[["Pr(>F)"]] <- stats::pf(result$F, result$Df, reference$df, lower.tail = FALSE)
  result
}

# Undefined entries become zero if the restrictions give them no weight.
defined_part <- function(covariance, restrictions) {
  if (!anyNA(covariance)) return(covariance)
  needed <- is.na(diag(covariance)) & colSums(restrictions != 0) > 0L
  if (any(needed)) {
    refuse(
      "the variance of ", toString(rownames(covariance)[needed]), " is undefined; choose another ",
      "estimator, or give the hypothesis to mc_fit() as 'test'"
    )
  }
  replace(covariance, is.na(covariance), 0)
}

# The F's denominator degrees of freedom for these restrictions, and a factor for its statistic.
joint_reference <- function(fit, covariance, restrictions) {
  df <- unname(attr(covariance, "df"))
  estimator <- attr(covariance, "estimator")
  involved <- which(colSums(restrictions != 0) > 0L)
  is_plain_f <- sub("[(].*", "", estimator) %in% c("CR1", "CR1-full", "CR3", "OLS", "2SLS")
  if (length(involved) == 1L || is_plain_f) {
    return(list(df = df[involved[1L]], scale = 1))
  }
  if (nrow(restrictions) < length(df)) {
    refuse(
      estimator, " has degrees of freedom for each coefficient and for the whole focus, but not ",
      "for this hypothesis; fit again, and give it to mc_fit() as 'test'"
    )
  }
  wald <- checked_estimator(fit, estimator)[["wald"]]
  if (!is.null(wald[["reason"]])) refuse(estimator, " has no joint test: ", wald[["reason"]])
  if (is.null(wald[["denominator_dof"]])) return(list(df = Inf))
  list(df = wald[["denominator_dof"]], scale = length(df) * wald[["f"]] / wald[["statistic"]])
}
