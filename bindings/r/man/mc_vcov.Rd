\name{mc_vcov}
\alias{mc_vcov}
\title{A Covariance Matrix for a Fitted Model}
\description{
Gives the covariance of some or all coefficients of a fitted model, by any of mcsim's
estimators. It uses the rows, weights, offset and columns that the fit used, and checks that they
give the model's own estimates.
}
\usage{
mc_vcov(model, estimator, focus = NULL, cluster = NULL,
        progress = interactive(), complete = FALSE)
}
\arguments{
\item{model}{A least-squares fit of one outcome by \code{lm}, \code{aov}, \pkg{fixest}'s \code{feols},
  \pkg{lfe}'s \code{felm}, \code{plm} (within, pooling or first differences) or \pkg{estimatr}'s
  \code{lm_robust}; or a fit in two stages by \code{feols}, \code{ivreg} or \code{iv_robust}.
  Several estimations by \code{feols} give a list.}
\item{estimator}{One of the names below.}
\item{focus}{The terms or single columns of interest, as strings or a one-sided formula. All others
  are the controls.}
\item{cluster}{Columns of the model's data: \code{~state}, \code{~state + year} for two ways, or
  \code{~state^year} for their combinations. Or a vector of labels, or a list of two, for the rows
  that were used or for all of the data's. The default is the model's own clusters, and
  \code{FALSE} means none.}
\item{progress}{Whether work that takes over a second shows its progress.}
\item{complete}{Whether the coefficients outside the focus get rows and columns of \code{NA}.}
}
\details{
For independent errors, \code{"HC2"}, \code{"HC3"}, \code{"HCK"}, \code{"HCK+"}, \code{"HCA"} and
\code{"HCAc"} use the leverage of the controls, and so need a \code{focus}. If the model has
absorbed effects, the last four take those for the controls by default. With many controls, use
\code{"HCAc"} or \code{"HCK+"}.

\code{"HO"}, \code{"HC0"}, \code{"HC1"}, \code{"HC2-full"}, \code{"HC3-full"}, \code{"HC4"},
\code{"HC4m"}, \code{"HC5"}, \code{"HC2-BM"} and \code{"KSS"} need none, and then give the whole
matrix. The HC2 and HC3 of \pkg{sandwich} are the \code{-full} ones.

With \code{cluster}, use \code{"CR0"}, \code{"CR1"}, \code{"CR1-full"}, \code{"CR2"}, \code{"CR3"},
\code{"LCOC"}, \code{"LCOCc"} or \code{"CRK"}. Only the last needs a \code{focus}. The last two are
made for many controls, and \code{"CR2"} for few clusters.

With instruments, use \code{"HO"}, \code{"HC0"}, \code{"HC1"}, \code{"CR0"}, \code{"CR1"},
\code{"CR1-full"} or \code{"2SLS-HTE"}. For methods with an estimate of their own, see \code{\link{mc_fit}}.

A coefficient that has no variance gets \code{NA} and a warning, and so do those of the largest factors
past 200 coefficients. If none has one, it is an error. A negative variance is a warning. With a \code{focus} you also
get the warnings of \code{\link{mc_fit}}, such as that few clusters carry the information.

A formula in \code{cluster}, or a fit with \code{model = FALSE}, makes it fetch the data again. They
must reproduce the fit, in place or by their row names. A vector of labels is taken in the order in
which the data were fitted.
}
\value{
A matrix with names, in the order of the model's coefficients. Its attribute \code{"df"} has each
one's degrees of freedom, which are \code{Inf} for the normal. \pkg{fixest}'s tools are told the smallest,
and other packages ignore them, so take tests and intervals from \code{\link{mc_coeftest}}.
}
\references{
Jochmans, K. (2022). Heteroscedasticity-robust inference in linear regression models with many
covariates. \emph{Journal of the American Statistical Association}, 117, 887--896.

Cattaneo, M. D., Jansson, M. and Newey, W. K. (2018). Inference in linear regression models with
many covariates and heteroscedasticity. \emph{Journal of the American Statistical Association}, 113,
1350--1361.
}
\seealso{\code{\link{mc_audit}}, to learn which estimator to trust.}
\examples{
model <- lm(log(weight) ~ Time + Chick, ChickWeight)
mc_vcov(model, "CR2", focus = "Time", cluster = ~Chick)
mc_vcov(model, "HCAc", focus = "Time")
}
