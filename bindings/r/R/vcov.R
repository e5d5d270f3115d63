mc_vcov <- function(model, estimator, focus = NULL, cluster = NULL, progress = interactive(),
                    complete = FALSE) {
  caller <- parent.frame()
  if (missing(estimator)) estimator <- NULL
  for_each_model(model, function(one, place) {
    taken <- read_model(one, caller)
    v <- model_covariance(taken, estimator, focus, cluster, progress, caller)
    if (is.null(focus) || isTRUE(complete)) v <- with_all_coefficients(v, taken)
    # fixest's tools take one number of degrees of freedom for all coefficients.
    if (inherits(one, "fixest")) v <- structure(v, df.t = min(attr(v, "df"), na.rm = TRUE))
    v
  })
}

model_covariance <- function(taken, estimator, focus, cluster, progress, caller) {
  if (is.null(estimator)) refuse("name an 'estimator', such as \"HCAc\", or \"CR2\" for clusters")
  arrays <- new_arrays()
  options <- list(estimator = estimator, focus = names_in(focus, "focus"))
  options <- model_request(taken, list(cluster = cluster), options, caller, arrays)
  reply <- send("vcov", options, arrays, progress)
  v <- covariance_of(reply$covariance, reply$names, reply$dof, reply$estimator)
  if (reply$errors == reply$estimator) v else structure(v, errors = reply$errors)
}

# With NA for the model's coefficients that the matrix lacks.
with_all_coefficients <- function(covariance, taken) {
  names <- colnames(taken$regressors)[!is.na(taken$coefficients)]
  if (length(names) == nrow(covariance)) return(covariance)
  places <- match(names, rownames(covariance))
  whole <- covariance_of(
    covariance[places, places], names, attr(covariance, "df")[places], attr(covariance, "estimator")
  )
  structure(whole, errors = attr(covariance, "errors"))
}
