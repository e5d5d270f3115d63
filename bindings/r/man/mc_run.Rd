\name{mc_run}
\alias{mc_run}
\alias{mc_merge}
\alias{plot.mc_study}
\title{Run a Simulation Study}
\description{
Draws a design's data many times, and reports each estimator's rejection rate and interval width.
The same config and seed give the same results in \R, in Python and in the program.
}
\usage{
mc_run(config, replications = NULL, seed = NULL, threads = NULL, out = NULL,
       fresh = FALSE, progress = interactive(), methods = NULL,
       generate = NULL, shard = NULL)
mc_merge(folders, out)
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
\item{methods}{Your own, as a list of functions with names. Each is called as
  \code{f(data, parameters)}, with one draw as a data frame and the cell's values as a list. It is
  given \code{truth} and \code{alpha} too if it has such arguments. It returns a fitted model, or a
  list with \code{estimate} and \code{se}, and perhaps \code{df}; or with \code{covariance}; or with
  \code{p}, for the true value, and \code{ci}.}
\item{generate}{A \code{function(parameters)} that returns one draw as a data frame. The design's
  \code{type} is then \code{"function"}.}
\item{shard}{\code{c(i, n)} runs part \code{i} of \code{n}.}
\item{folders}{Those of the shards, which \code{mc_merge} puts together in \code{out}.}
\item{x}{A study or an audit.}
\item{kind}{\code{"rejection"}, \code{"width"}, \code{"t-statistics"}, \code{"power"} or
  \code{"size-adjusted-power"}; or \code{"median-width"} where the widths are skewed, or
  \code{"estimates"} where the methods' estimates differ.}
\item{...}{For \code{\link{plot.default}}, such as \code{main} or \code{ylim}.}
}
\details{
Your functions run in fresh \R processes, one for each thread, or on the workers of your
\code{future::plan}. With \code{threads = 1} they run in this session. The generator is seeded before
each call, and left as it was afterwards. Stored results are reused only if the code is the same and
some of them come out the same again.

In a plot of rejection rates, the grey band holds 99\% of the simulated rates of a test that has the
nominal level. A grey point rests on under half of the draws.
}
\value{
An object of class \code{mc_study}. Its \code{summary} is a data frame with a row for each cell,
coefficient and estimator. So is its \code{power}, if the config has alternatives. Its
\code{errors} lists the calls of your functions that failed or warned, and its \code{notes} say what
was reused.
}
\examples{
study <- mc_run(list(design = list(type = "dummies", n = 200),
                     grid = list(q = c(1, 41, 81)),
                     estimators = c("HC0", "HC3", "HCA")),
                replications = 1000, threads = 2)
study$summary[c("q", "estimator", "rejection_rate")]
plot(study)

classical <- function(data, parameters) lm(y ~ ., data)
mc_run(list(design = list(type = "dummies", n = 50, q = 5), estimators = "HC1"),
       replications = 100, threads = 1, methods = list(lm = classical))
}
