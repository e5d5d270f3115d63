mc_table <- function(..., format = "text", estimators = NULL, digits = NULL, stars = FALSE,
                     labels = NULL, title = NULL, focus = "all", cluster = NULL) {
  caller <- parent.frame()
  fits <- lapply(listed_fits(list(...)), function(fit) {
    if (inherits(fit, "mc_fit")) return(fit)
    taken <- with_reported_averages(read_model(fit, caller), fit)
    arrays <- new_arrays()
    options <- list(
      focus = names_in(focus, "focus"), estimators = unname(estimators), advised_only = TRUE
    )
    send("fit", model_request(taken, list(cluster = cluster), options, caller, arrays), arrays)
  })
  specifications <- lapply(unname(fits), function(fit) {
    if (is.null(fit$specification)) refuse("a fit is by an earlier version of mcsim; fit it again")
    fit$specification
  })
  reply <- send("table", list(
    fits = specifications, headings = names(fits), format = format,
    estimators = unname(estimators), digits = digits, stars = stars,
    labels = if (length(labels) > 0L) as.list(labels), title = title
  ))
  structure(reply$table, format = format, class = "mc_table")
}

# Lists of fits are taken apart, and keep their names.
listed_fits <- function(fits) {
  if (inherits(fits, "fixest_multi")) return(unname(for_each_model(fits, function(one, place) one)))
  if (is.object(fits) || !is.list(fits)) return(list(fits))
  do.call(c, c(list(list()), lapply(fits, listed_fits)))
}

print.mc_table <- function(x, ...) {
  cat(x)
  invisible(x)
}

knit_table <- function(x, ...) {
  booktabs <- structure(list(name = "booktabs"), class = "latex_dependency")
  # Without pandoc, the document is LaTeX itself.
  as_latex <- if (is.null(knitr::pandoc_to())) knitr::asis_output else knitr::raw_latex
  switch(attr(x, "format"),
    text = knitr::normal_print(x),
    markdown = knitr::asis_output(paste0("\n", x)),
    html = knitr::raw_html(c(x)),
    as_latex(c(x), meta = list(booktabs))
  )
}

table_html <- function(obj, ...) if (attr(obj, "format") == "html") c(obj)
