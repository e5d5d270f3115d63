\name{mc_audit}
\alias{mc_audit}
\alias{summary.mc_study}
\alias{tidy.mc_study}
\title{Find Which Standard Error to Trust}
\description{
Keeps the regressors, draws outcomes around the fitted values under several patterns of errors, and
counts how often each estimator's test rejects the truth. It then recommends the estimator with the
narrowest intervals among those that never reject over 1.5 times as often as they should. If there is
none, it recommends a test that is calibrated to the worst pattern. The model is right by
construction, so it says nothing of omitted variables.
}
\usage{
mc_audit(formula, data, focus = NULL, estimators = NULL, cluster = NULL,
         weights = NULL, alpha = 0.05, min_count = 0, bootstrap_draws = NULL,
         replications = NULL, seed = 1, threads = NULL, out = NULL,
         fresh = FALSE, progress = interactive(), test = NULL, subset = NULL,
         keep = NULL, drop = NULL, assignment = NULL, by = NULL, strata = NULL,
         time = NULL, methods = NULL)
}
\arguments{
\item{formula, data, focus, estimators, cluster, weights}{A formula or a fitted model, as in \code{\link{mc_fit}}.}
\item{alpha, min_count, seed, progress, subset, keep, drop}{Likewise.}
\item{assignment, by, strata, time}{Likewise. They add the pattern \code{"placebo"}, in which the
  outcome is kept and the treatment is assigned anew.}
\item{test}{Hypotheses, as in \code{\link{mc_fit}}. Each is simulated at the value that the draws
  give its left side, and gets a recommendation of its own.}
\item{bootstrap_draws}{For the bootstraps and RI. The default is 399.}
\item{replications}{For each pattern. By default they are added 2,000 at a time until the choice is
  clear, up to 10,000.}
\item{threads, out, fresh}{As in \code{\link{mc_run}}.}
\item{methods}{Likewise. They get the rows of the data that were used, with a new outcome, which must
  be a column or the log of one.}
}
\value{
A study, as from \code{\link{mc_run}}. Its \code{verdict} has the findings in words, and its
\code{recommendation} is a list with these among its parts:
\item{recommended, qualifies, close}{The estimator's name; whether it holds its level, or else needs
  its audited test; and whether Monte Carlo error could change the choice.}
\item{methods}{By name, each one's \code{worst_size}, \code{worst_pattern}, \code{p},
  \code{audited_p} and \code{audited_ci}. An end that an interval lacks is \code{NA}.}
\item{sentence}{For a paper's footnote.}
\item{coefficients}{With several coefficients or tests, all that for each. The rest is the first
  one's.}
\pkg{broom}'s \code{tidy} gives a row for each coefficient and estimator, with its worst size and its
own and its audited test. \code{summary} shows the chief of those columns under each sentence.
}
\examples{
audit <- mc_audit(mpg ~ wt + hp | cyl + gear, mtcars, threads = 2,
                  estimators = c("HC1", "HC3", "HC2-BM", "HCAc"))
summary(audit)
audit$recommendation$sentence
plot(audit)
}
