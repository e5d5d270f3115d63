\name{mc_fit}
\alias{mc_fit}
\title{Fit a Regression with Many Controls}
\description{
Fits a formula to a data frame by least squares, or takes a model that is fitted already, and gives
the standard errors of some coefficients by several estimators. Fixed effects may have hundreds of thousands of levels.
}
\usage{
mc_fit(formula, data, focus = NULL, estimators = NULL, cluster = NULL,
       weights = NULL, alpha = 0.05, min_count = 0, bootstrap_draws = NULL,
       seed = 1, progress = interactive(), test = NULL, subset = NULL,
       keep = NULL, drop = NULL, assignment = NULL, by = NULL, strata = NULL,
       time = NULL, leverage_draws = NULL, threads = NULL)
}
\arguments{
\item{formula}{A formula or its text, with fixed effects after a bar, and instruments as in
  \code{y ~ w | effects | x ~ z}. Its names are columns of
  \code{data}, or else variables of its environment. Or a fitted model that \code{\link{mc_vcov}}
  takes, which has its own rows, weights and clusters.}
\item{data}{A data frame. Rows with a missing value in the model are dropped and counted. A fitted
  model needs it only if its data cannot be found.}
\item{focus}{The terms or single columns of interest, or \code{"all"} for every term. The default is
  the first term, or with instruments the endogenous ones.}
\item{estimators}{Names from \code{\link{mc_vcov}}, the bootstraps \code{"WCR"}, \code{"WCR-S"},
  \code{"PAIRS"} and \code{"PAIRS-SE"}, \code{"RI"} and \code{"RI-beta"}, or \code{"all"}.
  A name may have arguments, as in
  \code{"CR1(cluster = county)"} or \code{"WCR(signs = webb)"}. The default is nine for independent
  errors, or six for clustered ones. With instruments it is \code{"OLS"}, \code{"2SLS"},
  \code{"UJIVE"}, the Anderson--Rubin test \code{"AR"} and, without clusters, \code{"LIML"}; there
  are \code{"2SLS-HTE"}, \code{"JIVE1"} and \code{"IJIVE"} too.}
\item{cluster}{One column or two, as in \code{~state} or \code{c("state", "year")}; or a vector of
  labels, or a list of two. \code{FALSE} sets a fitted model's own clusters aside.}
\item{weights}{A column, as in \code{hours}, \code{~hours} or \code{"hours"}; or a vector.}
\item{alpha}{One minus the intervals' coverage.}
\item{min_count}{Drops the 0/1 controls that are on in fewer rows.}
\item{bootstrap_draws}{For the bootstraps and RI. The default is 9,999.}
\item{leverage_draws, threads}{Only for controls that are too large to factorise. The first is the number
  of random vectors behind the approximate leverages; by default they are enough for an error under 0.5\%
  in each standard error. The threads, by default one for each core, never change a result.}
\item{seed}{Of mcsim's own random numbers. \R's are not used.}
\item{progress}{Whether work that takes over a second shows its progress.}
\item{test}{Linear hypotheses, as a vector or list of texts such as \code{"x1 - x2 = 0.5"}. Commas
  within a text make one joint test, and a name that is no plain word goes in backquotes. The
  coefficients that they name join the focus.}
\item{subset}{The rows to fit: a condition, as in \code{age > 30}, \code{~ age > 30} or
  \code{"age > 30"}; or a logical vector, or numbers of rows.}
\item{keep, drop}{Regular expressions. Only the focus coefficients whose names match \code{keep}
  and do not match \code{drop} stay in the focus.}
\item{assignment}{The column that was assigned at random, as in \code{d}, \code{~d} or \code{"d"}.
  Randomization inference, \code{"RI"} and \code{"RI-beta"}, then joins the default estimators.}
\item{by, strata, time}{Each a column or a vector: the units that it went to, if not to rows; the
  strata within which it did; and the periods, if the units exchange whole histories of it.}
}
\details{
A factor's first level is the baseline, even if it is ordered. Other contrasts are refused if they
would change a focus coefficient. Dates count days and times seconds, as in \code{lm}. Labelled columns are numbers that may be compared with their labels.
}
\value{
An object of class \code{mc_fit}, with \link[=vcov.mc_fit]{methods}. Its \code{table} has a row for
each coefficient and estimator, and after those the rows of the tests. Its \code{details} say what became of
the rows and columns, and its \code{statistics} hold the shares explained and the outcome's mean.
Several estimations by \code{feols} give a list of such objects.
}
\examples{
fit <- mc_fit(log(weight) ~ Time | Chick, ChickWeight, cluster = ~Chick)
fit
as.data.frame(fit)[c("estimator", "se", "dof", "p")]
mc_fit(lm(mpg ~ wt + hp, mtcars), focus = "all", estimators = "HC3-full")
mc_fit(mpg ~ wt + drat + hp, mtcars, test = "wt + drat = -1", subset = cyl > 4)
mc_fit(mpg ~ hp | wt ~ disp + drat, mtcars)
mc_fit(extra ~ group | ID, sleep, estimators = "RI", assignment = group, strata = ID)
}
