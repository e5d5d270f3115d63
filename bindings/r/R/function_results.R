# What a user's method returns, as plain numbers for the library, which judges them.

result_members <- c("estimate", "se", "covariance", "df", "p", "ci")

has_usable_names <- function(names) {
  !is.null(names) && !anyNA(names) && all(nzchar(names)) && !anyDuplicated(names)
}

# Of many that have names, only the wanted ones, unless it has none of those.
wanted_places <- function(names, wanted) {
  places <- which(names %in% wanted)
  if (length(names) > 50L && length(places) > 0L) places else seq_along(names)
}

is_all_missing <- function(value) is.atomic(value) && length(value) > 0L && all(is.na(value))

require_numbers <- function(value, member) {
  if ((is.numeric(value) && length(value) > 0L) || is_all_missing(value)) return()
  wrong_shape(described_value(value), " as '", member, "'")
}

# `names` serve if it has none, and as many values.
plain_numbers <- function(value, member, names, wanted) {
  require_numbers(value, member)
  if (is.matrix(value)) value <- drop(value)
  if (has_usable_names(names(value))) names <- names(value)
  value <- as.double(value)
  if (length(names) != length(value)) return(value)
  stats::setNames(value, names)[wanted_places(names, wanted)]
}

plain_covariance <- function(value, names, wanted) {
  if (isS4(value) || is.data.frame(value)) value <- as.matrix(value)
  require_numbers(value, "covariance")
  value <- as.matrix(value)
  if (nrow(value) != ncol(value)) wrong_shape("a 'covariance' that is not square")
  if (has_usable_names(colnames(value))) names <- colnames(value)
  if (length(names) != ncol(value)) return(list(values = as.double(value)))
  places <- wanted_places(names, wanted)
  list(values = as.double(value[places, places]), names = as.list(names[places]))
}

plain_intervals <- function(value, names, wanted) {
  if (is.data.frame(value)) value <- as.matrix(value)
  require_numbers(value, "ci")
  if (all(is.na(value)) && length(value) == 1L) value <- c(value, value)
  if (length(value) == 2L && NCOL(value) == 1L) value <- matrix(value, 1L)
  if (NCOL(value) != 2L) wrong_shape("a 'ci' that does not have two ends")
  if (has_usable_names(rownames(value))) names <- rownames(value)
  lapply(c(low = 1L, high = 2L), function(end) {
    plain_numbers(unname(value[, end]), "ci", names, wanted)
  })
}

# Those that a covariance of mcsim's comes with; NULL for any other.
df_of_covariance <- function(covariance) {
  df <- attr(covariance, "df", exact = TRUE)
  if (is.numeric(df)) replace(df, is.na(df), Inf)
}

# Those that the model's own tests use.
model_df <- function(model, covariance) {
  if (!is.null(df_of_covariance(covariance))) return(df_of_covariance(covariance))
  if (inherits(model, c("lm_robust", "iv_robust"))) return(model$df)
  if (inherits(model, "fixest")) return(fixest::degrees_freedom(model, "t"))
  df <- if (!isS4(model)) stats::df.residual(model)
  if (length(df) == 1L && df > 0) df else Inf
}

# Whether its tests are by the normal distribution, though it has residual degrees of freedom.
tests_by_normal <- function(model) {
  if (inherits(model, "fixest")) return(startsWith(colnames(model$coeftable)[3L], "z"))
  if (inherits(model, "plm")) return(identical(model$args$model, "random"))
  inherits(model, "glm") && !inherits(model, "svyglm") &&
    (inherits(model, "negbin") || model$family$family %in% c("binomial", "poisson"))
}

model_members <- function(model) {
  if (inherits(model, "coeftest")) {
    df <- attr(model, "df")
    columns <- lapply(1:2, function(j) stats::setNames(model[, j], rownames(model)))
    return(list(estimate = columns[[1L]], se = columns[[2L]], df = if (any(df > 0)) df else Inf))
  }
  estimate <- tryCatch(stats::coef(model), error = function(error) NULL)
  if (inherits(model, c("merMod", "lme"))) estimate <- getExportedValue("nlme", "fixef")(model)
  if (!is.numeric(estimate) || is.matrix(estimate)) wrong_shape(described_value(model))
  covariance <- stats::vcov(model)
  df <- if (tests_by_normal(model)) Inf else model_df(model, covariance)
  list(estimate = estimate, covariance = covariance, df = df)
}

is_model <- function(result) {
  is.object(result) && !is.data.frame(result) &&
    !(is.list(result) && all(names(result) %in% result_members))
}

result_parts <- function(result, wanted) {
  if (is_all_missing(result)) return(list(missing = TRUE))
  if (is_model(result)) return(c(member_parts(model_members(result), wanted), model = TRUE))
  member_parts(result, wanted)
}

require_members <- function(result) {
  if ((is.vector(result) || is.list(result)) && has_usable_names(names(result))) return()
  wrong_shape(described_value(result), if (length(result) > 0L) ", without a name for each part")
}

member_parts <- function(result, wanted) {
  require_members(result)
  result <- as.list(result)
  if (is.null(result[["df"]])) result$df <- df_of_covariance(result[["covariance"]])
  outcome <- list()
  parts <- structure(list(), names = character())
  names <- names(result[["estimate"]])
  if (!has_usable_names(names)) names <- NULL
  for (member in names(result)) {
    value <- result[[member]]
    if (is.null(value)) next
    switch(member,
      estimate = , se = , df = , p = parts[[member]] <- plain_numbers(value, member, names, wanted),
      covariance = parts$covariance <- plain_covariance(value, names, wanted),
      ci = parts <- c(parts, plain_intervals(value, names, wanted)),
      outcome$others <- c(outcome$others, list(member))
    )
  }
  outcome$parts <- parts
  outcome
}
