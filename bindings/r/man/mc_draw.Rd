\name{mc_draw}
\alias{mc_draw}
\title{Draw One Data Set from a Design}
\description{
Gives the data of one replication of a study, as \code{mcsim draw} writes them. The bundled config
\code{"wages"} makes up a small panel on which to try the package.
}
\usage{
mc_draw(config, replication = 1, seed = NULL, cell = NULL, generate = NULL,
        methods = NULL)
}
\arguments{
\item{config}{As in \code{\link{mc_run}}. Or the result of an audit that had \code{methods}.}
\item{replication}{Which one, from 1.}
\item{seed}{In place of the config's.}
\item{cell}{A value or a label for each axis of the grid that has several, as in
  \code{list(q = 71)}.}
\item{generate, methods}{As in \code{\link{mc_run}}. The methods are not called; give them if the
  config has parameters that only they read.}
}
\value{
A data frame.
}
\examples{
head(mc_draw("wages"))
}
