\name{mc_table}
\alias{mc_table}
\title{Put Fits Side by Side}
\description{
Makes a table with a column for each fit, and one or more estimators' errors under each estimate. Its
footer has the fixed effects, the rows, the shares explained and the outcome's mean.
}
\usage{
mc_table(..., format = "text", estimators = NULL, digits = NULL, stars = FALSE,
         labels = NULL, title = NULL, focus = "all", cluster = NULL)
}
\arguments{
\item{...}{Results of \code{\link{mc_fit}}, models that it takes, or lists of either. Their names
  head the columns.}
\item{format}{\code{"text"}, \code{"latex"}, \code{"markdown"} or \code{"html"}. The LaTeX needs the
  package booktabs.}
\item{estimators}{Those to show. By default, each fit shows those that it was asked for by name, or
  else the one that \code{vcov} uses. A bootstrap shows its interval.}
\item{digits}{Decimals. By default there are three, or as many as show two digits of each standard
  error.}
\item{stars}{Whether to mark p-values below 0.1, 0.05 and 0.01.}
\item{labels}{Other names for coefficients, outcomes and fixed effects, as a named vector.}
\item{title}{A line above the table.}
\item{focus, cluster}{As in \code{\link{mc_vcov}}, for the models of other packages.}
}
\value{
The table's text, which prints as it is, and in \pkg{knitr} as a table.
}
\examples{
states <- mc_draw("staggered")
pooled <- mc_fit(y ~ law + income, states, "all", cluster = state)
within <- mc_fit(y ~ law + income | state + year, states, "all", cluster = state)
mc_table(Pooled = pooled, Within = within, estimators = c("CR2", "WCR-S"))
mc_table(pooled, within, format = "latex", labels = c(law = "Law in force"))
}
