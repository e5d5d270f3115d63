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
  arrays <- new_arrays()
  options <- c(
    fit_options(environment(), parent.frame(), arrays),
    list(replications = replications, threads = threads, out = home_expanded(out), fresh = fresh)
  )
  new_study(send("audit", options, arrays, progress))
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
    verdict = reply$verdict, recommendation = reply$recommendation, charts = reply$charts
  )
}

as.data.frame.mc_study <- function(x, ...) x$summary
