\name{mc_audit}
\alias{mc_audit}
\title{Find Which Standard Errors Hold Their Level}
\description{
Keeps the regressors, draws outcomes around the fitted values under several patterns of errors, and
counts how often each estimator's test rejects the truth. The model and the clusters are right by
construction, so it says nothing of omitted variables or of correlation across clusters.
}
\usage{
mc_audit(formula, data, focus = NULL, estimators = NULL, cluster = NULL,
         weights = NULL, alpha = 0.05, min_count = 0, bootstrap_draws = NULL,
         replications = 2000, seed = 1, threads = NULL, out = NULL,
         fresh = FALSE, progress = interactive(), test = NULL, subset = NULL,
         keep = NULL, drop = NULL)
}
\arguments{
\item{formula, data, focus, estimators, cluster, weights}{The model, as in \code{\link{mc_fit}}.}
\item{alpha, min_count, seed, progress, subset, keep, drop}{Likewise.}
\item{test}{Hypotheses, as in \code{\link{mc_fit}}. Each is tested at the value that the draws give
  its left side, whatever its right side is.}
\item{bootstrap_draws}{A bootstrap takes most of the time, and 399 draws tell its level as well as
  the default of 9,999.}
\item{replications}{For each pattern.}
\item{threads, out, fresh}{As in \code{\link{mc_run}}.}
}
\value{
A study, as from \code{\link{mc_run}}. Its \code{verdict} has the findings in words.
}
\examples{
audit <- mc_audit(mpg ~ wt + hp | cyl + gear, mtcars, threads = 2,
                  estimators = c("HC1", "HC3", "HC2-BM", "HCAc"))
audit$verdict
plot(audit)
}
