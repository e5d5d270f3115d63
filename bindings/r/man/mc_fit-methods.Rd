\name{mc_fit-methods}
\alias{coef.mc_fit}
\alias{vcov.mc_fit}
\alias{confint.mc_fit}
\alias{summary.mc_fit}
\alias{plot.mc_fit}
\alias{tidy.mc_fit}
\alias{glance.mc_fit}
\title{Methods for a Fit}
\description{
These give one estimator's results, with its own estimate if it has one, as UJIVE does.
\code{nobs} and \code{as.data.frame} work too.
\code{residuals} and \code{fitted} give the rows that were used, by name and without their weights.

\pkg{lmtest}'s \code{coeftest} and \code{coefci}, and \pkg{car}'s \code{linearHypothesis}, take an
\code{estimator} too, and use its reference distribution. Under CR2 and HC2-BM, a hypothesis must be
about one coefficient or about the whole focus, since only those have degrees of freedom.

\pkg{broom}'s \code{tidy} takes \code{conf.int}, \code{conf.level} and \code{estimator}, and without
the last gives a row for each. \code{glance} gives the model's counts and shares explained.
\pkg{modelsummary} and \pkg{texreg} take a fit as it is, and an \code{estimator} too.

\code{plot} draws the estimates with each estimator's interval. The levels of a factor whose labels
are numbers, as in an event study, stand along that axis.
}
\usage{
\method{coef}{mc_fit}(object, estimator = object$estimator, ...)
\method{vcov}{mc_fit}(object, estimator = object$estimator, ...)
\method{confint}{mc_fit}(object, parm, level = 1 - object$details$alpha,
        estimator = object$estimator, ...)
\method{summary}{mc_fit}(object, estimator = object$estimator, ...)
\method{plot}{mc_fit}(x, estimator = NULL, kind = NULL, ...)
}
\arguments{
\item{object, x}{From \code{\link{mc_fit}}.}
\item{estimator}{One of the fit's. The default is the first that was asked for. If none was, it is
  HCAc, or CR2 with clusters, or CR1 with two dimensions of them; with instruments it is 2SLS.
  \code{plot} takes several, and by default all.}
\item{kind}{\code{"event"}, or \code{"coefficients"} for the whole focus by name.}
\item{parm}{Some of the focus coefficients, by name or place.}
\item{level}{The coverage. A bootstrap, RI or AR has only that of the fit.}
\item{...}{For \code{\link{plot.default}}, and otherwise ignored.}
}
\value{
\code{vcov} gives a matrix as \code{\link{mc_vcov}} does, and \code{confint} one of intervals.
\code{summary} gives a list whose \code{coefficients} hold the tests.
}
\examples{
fit <- mc_fit(log(weight) ~ Time | Chick, ChickWeight, cluster = ~Chick)
summary(fit)
plot(fit)
confint(fit, level = 0.9, estimator = "CR3")
if (requireNamespace("lmtest")) lmtest::coeftest(fit)
if (requireNamespace("car")) car::linearHypothesis(fit, "Time = 0.08")
if (requireNamespace("generics")) generics::tidy(fit, conf.int = TRUE)
}
