mc_run <- function(config, replications = NULL, seed = NULL, threads = NULL, out = NULL,
                   fresh = FALSE, progress = interactive(), methods = NULL, generate = NULL,
                   shard = NULL) {
  options <- list(
    config = home_expanded(config), replications = replications, seed = seed, threads = threads,
    out = home_expanded(out), fresh = fresh, shard = unname(shard)
  )
  functions <- own_functions(methods, generate)
  if (!is.null(functions) && is.list(config)) require_no_matrix(config)
  new_study(send_with(functions, "run", options, new_arrays(), progress))
}

mc_audit <- function(formula, data, focus = NULL, estimators = NULL, cluster = NULL, weights = NULL,
                     alpha = 0.05, min_count = 0, bootstrap_draws = NULL, replications = NULL,
                     seed = 1, threads = NULL, out = NULL, fresh = FALSE,
                     progress = interactive(), test = NULL, subset = NULL, keep = NULL,
                     drop = NULL, assignment = NULL, by = NULL, strata = NULL, time = NULL,
                     methods = NULL) {
  functions <- own_functions(methods, NULL)
  for_each_regression(environment(), parent.frame(), function(options, arrays, rows, place) {
    folder <- home_expanded(if (is.null(place) || is.null(out)) out else file.path(out, place))
    run <- list(replications = replications, threads = threads, out = folder, fresh = fresh)
    if (is.null(functions)) return(new_study(send("audit", c(options, run), arrays, progress)))
    with_data <- c(functions, list(data = audited_data(rows$fetched())))
    study <- new_study(send_with(with_data, "audit", c(options, run), arrays, progress))
    options$functions <- described_functions(functions)
    study$inputs <- list(options = options, arrays = arrays$all(), data = with_data$data)
    study
  })
}

audit_draw <- function(inputs, replication, cell) {
  if (is.null(inputs)) refuse("'config' is a result; give its config, or an audit with 'methods'")
  options <- c(inputs$options, list(replication = replication, cell = cell))
  reply <- send("audit", options, list(all = function() inputs$arrays))
  audited_sample(inputs$data, reply$audited, reply$draw)
}

mc_merge <- function(folders, out) {
  new_study(send("merge", list(folders = home_expanded(folders), out = home_expanded(out))))
}

mc_draw <- function(config, replication = 1, seed = NULL, cell = NULL, generate = NULL,
                    methods = NULL) {
  cell <- if (length(cell) > 0L) as.list(cell)
  if (inherits(config, "mc_study")) return(audit_draw(config[["inputs"]], replication, cell))
  functions <- own_functions(methods, generate)
  options <- list(
    config = home_expanded(config), replication = replication, seed = seed,
    cell = cell, functions = described_functions(functions)
  )
  reply <- send("draw", options)
  if (is.null(generate)) return(list2DF(reply$columns))
  keeping_random_state({
    seeding_for(reply$call)(1L, 0L)
    as_sample(functions$generate$invoke(reply$call$parameters))
  })
}

home_expanded <- function(path) if (is.character(path)) path.expand(as.vector(path)) else path

new_study <- function(reply) {
  new_result(
    reply, "mc_study",
    summary = table_of(reply$summary), power = if (!is.null(reply$power)) table_of(reply$power),
    verdict = reply$verdict, recommendation = reply$recommendation, charts = reply$charts,
    methods = if (!is.null(reply$methods)) table_of(reply$methods),
    errors = table_of(reply$errors), notes = reply$notes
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
