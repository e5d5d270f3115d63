\name{mc_run}
\alias{mc_run}
\alias{plot.mc_study}
\title{Run a Simulation Study}
\description{
Draws a design's data many times, and reports each estimator's rejection rate and interval width.
The same config and seed give the same results in \R, in Python and in the program.
}
\usage{
mc_run(config, replications = NULL, seed = NULL, threads = NULL, out = NULL,
       fresh = FALSE, progress = interactive())
\method{plot}{mc_study}(x, kind = "rejection", ...)
}
\arguments{
\item{config}{A bundled config's name, such as \code{"designA"}, a JSON file's path, or a list with
  the same keys.}
\item{replications, seed}{In place of the config's.}
\item{threads}{The default is all cores, as far as memory allows.}
\item{out}{A folder for the draws and the report, which the program can use too. Draws that it holds
  are reused, so an interrupted study resumes. Without it, nothing is kept.}
\item{fresh}{Whether to discard that folder's draws first.}
\item{progress}{Whether work that takes over a second shows its progress.}
\item{x}{A study or an audit.}
\item{kind}{\code{"rejection"}, \code{"width"}, \code{"t-statistics"}, \code{"power"} or
  \code{"size-adjusted-power"}; or \code{"median-width"} where the widths are skewed, or
  \code{"estimates"} where the methods' estimates differ.}
\item{...}{For \code{\link{plot.default}}, such as \code{main} or \code{ylim}.}
}
\details{
In a plot of rejection rates, the grey band holds 99\% of the simulated rates of a test that has the
nominal level. A grey point rests on under half of the draws.
}
\value{
An object of class \code{mc_study}. Its \code{summary} is a data frame with a row for each cell,
coefficient and estimator. So is its \code{power}, if the config has alternatives.
}
\examples{
study <- mc_run(list(design = list(type = "dummies", n = 200),
                     grid = list(q = c(1, 41, 81)),
                     estimators = c("HC0", "HC3", "HCA")),
                replications = 1000, threads = 2)
study$summary[c("q", "estimator", "rejection_rate")]
plot(study)
}
