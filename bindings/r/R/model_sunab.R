# fixest's sunab() fits an effect b_c for each cohort c and relative period, and reports averages
# t = sum s_c b_c, with the cohorts' shares s_c of the rows. For their dummies D_c,
#
#   sum b_c D_c = t sum D_c + sum over c > 1 of (b_c - t) (D_c - D_1 s_c / s_1).
#
# So the same model can be written with the averages as coefficients, and the rest as controls.

# The cells that a reported coefficient averages, or NULL if it is no such average.
averaged_cells <- function(name, cells) {
  is_after <- grepl("::[0-9][^:]*:cohort::", cells)
  members <- if (name == "ATT") {
    is_after
  } else if (startsWith(name, "cohort::")) {
    is_after & endsWith(cells, paste0(":", name))
  } else {
    startsWith(cells, paste0(name, ":cohort::"))
  }
  if (any(members)) cells[members]
}

cohort_contrasts <- function(dummies, weights) {
  shares <- if (is.null(weights)) colSums(dummies) else drop(crossprod(weights, dummies))
  largest <- which.max(shares)
  dummies[, -largest, drop = FALSE] - outer(dummies[, largest], shares[-largest] / shares[largest])
}

# A model that was read, with the coefficients that coef() gives.
with_reported_averages <- function(taken, model) {
  if (!inherits(model, "fixest") || !isTRUE(model$is_sunab) || !isTRUE(model$is_agg)) return(taken)
  reported <- stats::coef(model)
  x <- taken$regressors
  averages <- setdiff(names(reported), colnames(x))
  members <- lapply(stats::setNames(nm = averages), averaged_cells, colnames(x))
  if (length(members) == 0L || any(vapply(members, is.null, TRUE))) return(taken)
  plain <- intersect(colnames(x), names(reported))
  controls <- do.call(cbind, c(
    lapply(members, function(cells) cohort_contrasts(x[, cells, drop = FALSE], taken$weights)),
    list(x[, setdiff(colnames(x), c(plain, unlist(members))), drop = FALSE])
  ))
  colnames(controls) <- sprintf("the contrast of %s", colnames(controls))
  sums <- vapply(members, function(cells) rowSums(x[, cells, drop = FALSE]), numeric(nrow(x)))
  shown <- cbind(sums, x[, plain, drop = FALSE])[, names(reported), drop = FALSE]
  taken$terms <- c(lapply(taken$terms, function(term) {
    names <- colnames(x)[term$columns + 1L]
    if (!all(names %in% plain)) names <- averages
    model_term(term$name, match(names, names(reported)), term$factors)
  }), if (ncol(controls) > 0L) {
    list(model_term("cohort contrasts", ncol(shown) + seq_len(ncol(controls)), absorbed = TRUE))
  })
  taken$effect_sums <- taken$effect_sums + x %*% taken$coefficients - shown %*% reported
  taken$regressors <- cbind(shown, controls)
  taken$coefficients <- c(unname(reported), rep(NA, ncol(controls)))
  taken
}
