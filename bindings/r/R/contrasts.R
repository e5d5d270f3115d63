# How lm() would code a factor. The library refuses a coding that would change its answer.

session_contrasts <- function(is_ordered) {
  named_contrasts(getOption("contrasts")[1L + is_ordered], is_ordered)
}

named_contrasts <- function(name, is_ordered) {
  if (is.null(name) || identical(unname(name), "contr.treatment")) return("treatment")
  if (is_ordered && identical(unname(name), "contr.poly")) "polynomial" else "other"
}

contrasts_of <- function(x) {
  if (!is.factor(x) && !is.character(x) && !is.logical(x)) return(NULL)
  own <- attr(x, "contrasts", exact = TRUE)
  if (is.null(own)) return(session_contrasts(is.ordered(x)))
  if (is.character(own)) named_contrasts(own, is.ordered(x)) else matrix_contrasts(own)
}

matrix_contrasts <- function(own) {
  if (has_too_few_contrasts(own)) return("too few")
  is_treatment <- all(own[1L, ] == 0) && all(own[-1L, ] == diag(nrow(own) - 1L))
  if (is_treatment) "treatment" else "other"
}

# Of a matrix of contrasts, or the name of a function that gives one.
has_too_few_contrasts <- function(contrasts) {
  !is.null(dim(contrasts)) && ncol(contrasts) < nrow(contrasts) - 1L
}
