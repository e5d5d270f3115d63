mc_run <- function(config, replications = NULL, seed = NULL, threads = NULL, out = NULL,
                   fresh = FALSE, progress = interactive()) {
  options <- list(
    config = home_expanded(config), replications = replications, seed = seed, threads = threads,
    out = home_expanded(out), fresh = fresh
  )
  new_study(send("run", options, progress = progress))
}

mc_audit <- function(formula, data, focus = NULL, estimators = NULL, cluster = NULL, weights = NULL,
                     alpha = 0.05, min_count = 0, bootstrap_draws = NULL, replications = NULL,
                     seed = 1, threads = NULL, out = NULL, fresh = FALSE,
                     progress = interactive(), test = NULL, subset = NULL, keep = NULL,
                     drop = NULL, assignment = NULL, by = NULL, strata = NULL, time = NULL) {
  for_each_regression(environment(), parent.frame(), function(options, arrays, rows, place) {
    folder <- home_expanded(if (is.null(place) || is.null(out)) out else file.path(out, place))
    run <- list(replications = replications, threads = threads, out = folder, fresh = fresh)
    new_study(send("audit", c(options, run), arrays, progress))
  })
}

mc_draw <- function(config, replication = 1, seed = NULL) {
  options <- list(config = home_expanded(config), replication = replication, seed = seed)
  list2DF(send("draw", options)$columns)
}

home_expanded <- function(path) if (is.character(path)) path.expand(as.vector(path)) else path

new_study <- function(reply) {
  new_result(
    reply, "mc_study",
    summary = table_of(reply$summary), power = if (!is.null(reply$power)) table_of(reply$power),
    verdict = reply$verdict, recommendation = reply$recommendation, charts = reply$charts,
    methods = if (!is.null(reply$methods)) table_of(reply$methods)
  )
}

as.data.frame.mc_study <- function(x, ...) x$summary

tidy_study <- function(x, ...) {
  if (is.null(x[["methods"]])) return(x$summary)
  in_broom <- c(
    coefficient = "term", se = "std.error", p = "p.value", ci_low = "conf.low",
    ci_high = "conf.high", audited_p = "audited.p.value", audited_ci_low = "audited.conf.low",
    audited_ci_high = "audited.conf.high"
  )
  names <- in_broom[names(x$methods)]
  stats::setNames(x$methods, ifelse(is.na(names), chartr("_", ".", names(x$methods)), names))
}

summary.mc_study <- function(object, ...) {
  parts <- list(methods = tidy_study(object), verdict = object$verdict)
  structure(c(parts, list(recommendation = object$recommendation)), class = "summary.mc_study")
}

print.summary.mc_study <- function(x, digits = 3L, ...) {
  if (is.null(x$recommendation)) {
    print(x$methods, digits = digits, row.names = FALSE, ...)
    return(invisible(x))
  }
  shown <- c("estimator", "worst.size", "worst.pattern", "p.value", "audited.p.value", "verdict")
  methods <- x$methods
  methods$verdict[methods$recommended & methods$qualifies] <- "recommended"
  advice <- x$recommendation$coefficients
  if (is.null(advice)) advice <- stats::setNames(list(x$recommendation), methods$term[1L])
  for (term in names(advice)) {
    writeLines(c(strwrap(advice[[term]]$sentence), ""))
    print(methods[methods$term == term, shown], digits = digits, row.names = FALSE, ...)
    cat("\n")
  }
  for (text in x$recommendation$warnings) writeLines(strwrap(paste("Warning:", text), exdent = 2L))
  invisible(x)
}
