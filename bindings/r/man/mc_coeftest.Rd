\name{mc_coeftest}
\alias{mc_coeftest}
\alias{confint.mc_coeftest}
\title{Tests and Intervals for a Fitted Model}
\description{
Tests each focus coefficient by one of mcsim's estimators, with that coefficient's own degrees of
freedom.
}
\usage{
mc_coeftest(model, estimator, focus = NULL, cluster = NULL,
            progress = interactive())
\method{confint}{mc_coeftest}(object, parm = NULL, level = 0.95, ...)
}
\arguments{
\item{model}{A model that \code{\link{mc_vcov}} takes, or a fit by \code{\link{mc_fit}}, which has its focus,
  its clusters and a default estimator.}
\item{estimator, focus, cluster, progress}{As in \code{\link{mc_vcov}}.}
\item{object}{From \code{mc_coeftest}.}
\item{parm}{Some of the coefficients, by name or place.}
\item{level}{The coverage.}
\item{...}{Ignored.}
}
\details{
Use this, and not \pkg{lmtest}'s functions with the matrix of \code{\link{mc_vcov}}. Those take the
residual degrees of freedom unless they are told otherwise, and their intervals are wrong if the
coefficients' degrees of freedom differ, as they do under \code{"CR2"} and \code{"HC2-BM"}.
}
\value{
A matrix like that of \code{lmtest::coeftest}, whose class it inherits. Its attribute \code{"df"} has
the degrees of freedom. \code{confint} and \pkg{broom}'s \code{tidy} give its intervals.
}
\examples{
model <- lm(log(wage) ~ union + age + factor(person), mc_draw("wages"))
tests <- mc_coeftest(model, "CR2", focus = c("union", "age"), cluster = ~state)
tests
confint(tests)
}
