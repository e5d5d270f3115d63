\name{mc_draw}
\alias{mc_draw}
\title{Draw One Data Set from a Design}
\description{
Gives the data of one replication of a study, as \code{mcsim draw} writes them. The bundled config
\code{"wages"} makes up a small panel on which to try the package.
}
\usage{
mc_draw(config, replication = 1, seed = NULL)
}
\arguments{
\item{config}{As in \code{\link{mc_run}}. Its grid must have one cell.}
\item{replication}{Which one, from 1.}
\item{seed}{In place of the config's.}
}
\value{
A data frame.
}
\examples{
head(mc_draw("wages"))
}
