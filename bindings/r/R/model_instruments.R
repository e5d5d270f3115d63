# The columns of a formula such as y ~ x + w | z + w, whose bar parts the regressors from all the
# instruments.

two_stage_terms <- function(formula, frame) {
  lapply(c(regressors = 2L, instruments = 3L), function(k) {
    stats::terms(stats::as.formula(call("~", formula[[3L]][[k]])), data = frame[-1L])
  })
}

# A reader's regressors, terms, endogenous and instruments. `terms` and `contrasts` are lists for
# the two sides of the bar, and `absorbs_constant` says whether effects stand for the intercept.
two_stage_columns <- function(terms, frame, contrasts = NULL, absorbs_constant = FALSE) {
  side <- function(name) {
    own <- stats::delete.response(terms[[name]])
    x <- stats::model.matrix(own, frame, contrasts.arg = contrasts[[name]])
    is_factor <- factors_in(frame)
    is_factor[names(Filter(has_too_few_contrasts, contrasts[[name]]))] <- FALSE
    variables <- rownames(attr(own, "factors"))
    is_factor <- is_factor[match(gsub("`", "", variables), gsub("`", "", names(frame)))]
    list(columns = x, terms = terms_by_assign(own, attr(x, "assign"), is_factor))
  }
  x <- side("regressors")
  taken <- list(regressors = x$columns, terms = x$terms)
  if (is.null(terms[["instruments"]])) return(taken)
  z <- side("instruments")
  endogenous <- unspanned_columns(x$columns, z$columns)
  if (absorbs_constant) endogenous <- setdiff(endogenous, which(attr(x$columns, "assign") == 0L))
  if (length(endogenous) == 0L) return(taken)
  if (attr(terms$instruments, "intercept") == 1L && !absorbs_constant) {
    z$terms <- c(z$terms, list(model_term("(Intercept)", 1L)))
  }
  is_new <- !colnames(z$columns) %in% colnames(x$columns)[-endogenous]
  z$terms <- Filter(function(term) any(is_new[term$columns + 1L]), z$terms)
  c(taken, list(endogenous = endogenous, instruments = z))
}

# A regressor is exogenous if the instruments span it, though they may code it in another way.
unspanned_columns <- function(x, z) {
  twins <- match(colnames(x), colnames(z))
  is_twin <- function(j) !is.na(twins[j]) && all(x[, j] == z[, twins[j]])
  others <- which(!vapply(seq_along(twins), is_twin, TRUE))
  columns <- x[, others, drop = FALSE]
  span <- qr(z)
  # Such a model has silently lost a regressor.
  if (span$rank < ncol(x) && span$rank < qr(x)$rank) {
    refuse("the model has fewer instruments than endogenous columns; add instruments")
  }
  unname(others[colSums(qr.resid(span, columns)^2) > 1e-22 * colSums(columns^2)])
}

# For the library, the instruments are further columns that have no coefficients.
with_instruments_as_columns <- function(taken) {
  z <- taken[["instruments"]]
  if (is.null(z)) return(taken)
  used <- sort(unlist(lapply(z$terms, `[[`, "columns")))
  taken$instruments <- lapply(z$terms, function(term) {
    replace(term, "columns", list(ncol(taken$regressors) + match(term$columns, used) - 1L))
  })
  taken$regressors <- cbind(taken$regressors, z$columns[, used + 1L, drop = FALSE])
  taken$coefficients <- c(taken$coefficients, rep(NA, length(used)))
  taken$endogenous <- taken$endogenous - 1L
  taken
}
