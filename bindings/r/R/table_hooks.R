# What modelsummary and texreg ask of a fit: a row for each coefficient, by one estimator.

one_estimator_rows <- function(fit, estimator, level) {
  require_estimator(fit, estimator)
  rows_at_level(fit, estimator, if (is.null(level)) 1 - fit$details$alpha else level)
}

# modelsummary asks the packages parameters and performance first, and only then broom.
parameters_of_fit <- function(model, ci = 1 - model$details$alpha, estimator = model$estimator,
                              ...) {
  rows <- one_estimator_rows(model, estimator, ci)
  parameters <- data.frame(
    Parameter = rows$coefficient, Coefficient = rows$estimate, SE = rows$se, CI_low = rows$ci_low,
    CI_high = rows$ci_high, t = rows$estimate / rows$se, df_error = degrees_of_freedom(rows),
    p = rows$p
  )
  structure(parameters, class = c("parameters_model", "data.frame"), ci = ci)
}

performance_of_fit <- function(model, estimator = model$estimator, ...) {
  require_estimator(model, estimator)
  data.frame(
    nobs = nobs(model), r.squared = statistic_of(model, "r_squared"),
    within.r.squared = statistic_of(model, "within_r_squared"),
    vcov.type = model$errors[[estimator]]
  )
}

footer_of_fit <- function(x, ...) {
  effects <- names(x$statistics$effects)
  list2DF(c(
    list("Mean of outcome" = format(statistic_of(x, "outcome_mean"), digits = 3L, nsmall = 3L)),
    stats::setNames(as.list(rep("X", length(effects))), sprintf("FE: %s", effects))
  ))
}

# texreg's footer holds only numbers, so the estimator names a row that counts its clusters or rows.
texreg_of_fit <- function(model, estimator = model$estimator, ...) {
  rows <- one_estimator_rows(model, estimator, NULL)
  effects <- vapply(model$statistics$effects, as.double, 1)
  errors <- model$errors[[estimator]]
  is_clustered <- errors != estimator
  counts <- c(
    "Num. obs." = nobs(model),
    stats::setNames(effects, sprintf("Fixed effects: %s", names(effects))),
    stats::setNames(
      if (is_clustered) glance_fit(model)$n.clusters else nobs(model),
      paste(errors, if (is_clustered) "(clusters)" else "(rows)")
    )
  )
  shares <- stats::na.omit(c(
    "R$^2$" = statistic_of(model, "r_squared"),
    "Within R$^2$" = statistic_of(model, "within_r_squared"),
    "Mean of outcome" = statistic_of(model, "outcome_mean")
  ))
  # texreg shows intervals wherever it gets them.
  spread <- if (estimator %in% names(model$no_covariance)) {
    list(ci.low = rows$ci_low, ci.up = rows$ci_high)
  } else {
    list(se = rows$se, pvalues = rows$p)
  }
  do.call(texreg::createTexreg, c(spread, list(
    coef.names = rows$coefficient, coef = rows$estimate, gof.names = names(c(counts, shares)),
    gof = unname(c(counts, shares)),
    gof.decimal = rep(c(FALSE, TRUE), c(length(counts), length(shares)))
  )))
}

# texreg's generic is of the S4 kind, which NAMESPACE cannot name without requiring the package.
register_with_texreg <- function(...) {
  where <- new.env()
  methods::setPackageName("mcsim", where)
  methods::setOldClass("mc_fit", where = where)
  methods::setMethod(texreg::extract, "mc_fit", texreg_of_fit, where = where)
}

.onLoad <- function(libname, pkgname) {
  if (isNamespaceLoaded("texreg")) register_with_texreg()
  setHook(packageEvent("texreg", "onLoad"), register_with_texreg)
}
