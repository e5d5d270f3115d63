# Finds the rows that a fitted model used, in data that may have changed since.

keeping_random_state <- function(value) {
  state <- globalenv()[[".Random.seed"]]
  on.exit(if (!is.null(state)) {
    assign(".Random.seed", state, globalenv())
  } else if (exists(".Random.seed", globalenv(), inherits = FALSE)) {
    rm(".Random.seed", envir = globalenv())
  })
  value
}

# Spares a copy where the rows are all of them, in their order.
at_rows <- function(values, rows) {
  is_whole <- length(rows) == length(values) && !is.unsorted(rows, strictly = TRUE)
  if (is_whole) values else values[rows]
}

# The model's data as they are now, and its variables in all their rows.
whole_frame <- function(model, environment) {
  data <- eval(model$call[["data"]], environment)
  call <- model$call[c(1L, match(c("weights", "offset"), names(model$call), 0L))]
  call[[1L]] <- quote(stats::model.frame)
  call[c("formula", "data", "na.action")] <- list(model$terms, quote(data), quote(stats::na.pass))
  frame <- suppressWarnings(eval(call))
  subset <- tryCatch(eval(model$call[["subset"]], data, environment), error = function(error) NULL)
  places <- seq_len(nrow(frame))
  list(data = data, frame = frame, places = if (is.null(subset)) places else places[subset])
}

is_same <- function(now, then, scale = abs(then)) {
  if (is.factor(then) || is.character(then)) {
    return(identical(as.character(now), as.character(then)))
  }
  now <- as.double(now)
  then <- as.double(then)
  # A basis such as poly() is rebuilt from its constants, with other rounding.
  length(now) == length(then) && isTRUE(all(abs(now - then) <= 1e-9 * (scale + mean(scale))))
}

# Without a stored frame, the library checks the regressors when it fits them again.
is_model_frame <- function(frame, model) {
  stored <- model[["model"]]
  if (!is.null(stored)) {
    same <- function(name) is_same(frame[[name]], stored[[name]])
    return(all(vapply(names(stored), same, TRUE)))
  }
  size <- abs(model$fitted.values) + abs(model$residuals)
  is_same(frame[[1L]], model$fitted.values + model$residuals, size) &&
    is_same(stats::model.weights(frame), model[["weights"]]) &&
    is_same(stats::model.offset(frame), model[["offset"]])
}

# Where the model's rows may lie: in their old places, or under their names, to which R adds a
# number where a subset takes a row twice.
possible_rows <- function(model, frame, places) {
  names <- names(model$residuals)
  by_name <- match(names, rownames(frame))
  repeated <- is.na(by_name)
  by_name[repeated] <- match(sub("[.][0-9]+$", "", names[repeated]), rownames(frame))
  in_place <- places[setdiff(seq_along(places), model[["na.action"]])]
  Filter(
    function(rows) length(rows) == length(model$residuals) && !anyNA(rows),
    list(by_name, in_place)
  )
}

# What find() gives in the formula's environment, or else in the caller's. It gives NULL for data
# that are not the model's.
in_each_environment <- function(model, own, caller, find) {
  failures <- list()
  for (environment in unique(list(own, caller))) {
    found <- tryCatch(keeping_random_state(find(environment)), error = identity)
    if (!is.null(found) && !inherits(found, "error")) return(c(found, environment = environment))
    failures <- c(failures, list(found))
  }
  other_remedy <- if (inherits(model, "lm") && !is.null(model[["model"]])) {
    ", or give 'cluster' a label for each row that it used"
  }
  if (is.null(failures[[1L]])) refuse_changed(other_remedy = other_remedy)
  refuse_changed(
    paste0("have changed, or cannot be found (", conditionMessage(failures[[1L]]), ")"),
    other_remedy
  )
}

# The data, their number of rows, and the places and the frame of those that reproduce the fit.
fetch_again <- function(model, caller, reproduces = function(frame) is_model_frame(frame, model)) {
  in_each_environment(model, environment(model$terms), caller, function(environment) {
    whole <- whole_frame(model, environment)
    for (rows in possible_rows(model, whole$frame, whole$places)) {
      frame <- whole$frame[rows, , drop = FALSE]
      for (name in names(model$xlevels)) {
        frame[[name]] <- factor(frame[[name]], model$xlevels[[name]], exclude = NULL)
      }
      if (!isTRUE(tryCatch(reproduces(frame), error = function(error) FALSE))) next
      return(list(
        data = whole$data, count = nrow(whole$frame), rows = rows, frame = frame,
        is_reordered = is.unsorted(rows)
      ))
    }
  })
}

# Plain terms, which build a basis such as poly() from the constants that these have kept.
with_same_bases <- function(terms) {
  structure(stats::terms(stats::formula(terms)), predvars = attr(terms, "predvars"))
}

# The same as fetch_again() for a model that is no lm, with these terms and a vector that is named
# by its rows.
fetch_frame <- function(model, terms, by_row, caller, reproduces) {
  call <- model$call[c(1L, match(c("data", "subset"), names(model$call), 0L))]
  like_lm <- list(call = call, terms = terms, residuals = by_row, na.action = model[["na.action"]])
  found <- fetch_again(like_lm, caller, reproduces)
  # As in model.frame(), a factor keeps its contrasts unless it loses a level.
  for (k in which(vapply(found$frame, is.factor, TRUE))) {
    used <- droplevels(found$frame[[k]])
    if (nlevels(used) < nlevels(found$frame[[k]])) found$frame[[k]] <- used
  }
  found
}

# Where a vector of this size has each of the model's rows: it may leave out the rows of weight
# zero, or hold the incomplete ones too, or all of the data's.
rows_of_labels <- function(size, model, fetched) {
  used <- length(model$residuals)
  incomplete <- model[["na.action"]]
  weighted <- if (is.null(model[["weights"]])) rep(TRUE, used) else model[["weights"]] > 0
  rows <- if (size == used + length(incomplete)) {
    setdiff(seq_len(size), incomplete)
  } else if (size == used) {
    seq_len(used)
  } else if (size == sum(weighted)) {
    ifelse(weighted, cumsum(weighted), NA)
  }
  if (!is.null(model$call[["subset"]])) rows <- rows_in_subset(size, rows, fetched)
  if (!is.null(rows)) return(rows)
  refuse_label_count(size, used, "cluster")
}

refuse_label_count <- function(size, used, argument) {
  refuse(
    "'", argument, "' has ", size, " labels, and the model used ", used, " rows; give one for ",
    "each of those or of the data's, or name a column, as in ", argument, " = ~state"
  )
}

rows_in_subset <- function(size, rows, fetched) {
  data <- if (is.null(rows)) fetched() else tryCatch(fetched(), mc_error = function(error) NULL)
  if (is.null(data) || data$count != size || identical(rows, data$rows)) return(rows)
  if (is.null(rows) && !data$is_reordered) return(data$rows)
  refuse_order()
}

# Labels such as data$state are out of step if the data were sorted after the fit.
require_fitted_order <- function(labels, model) {
  name <- model$call[["data"]]
  data <- if (is.name(name)) get0(as.character(name), environment(model$terms))
  if (!is.data.frame(data) || !any(vapply(data, identical, TRUE, labels))) return()
  whole <- tryCatch(
    keeping_random_state(whole_frame(model, environment(model$terms))),
    error = function(error) NULL
  )
  if (is.null(whole)) return()
  now <- as.double(whole$frame[[1L]])[stats::complete.cases(whole$frame)]
  then <- as.double(model$fitted.values + model$residuals)
  if (is_same(now, then) || !is_same(sort(now), sort(then))) return()
  refuse_order()
}

refuse_order <- function() {
  refuse(
    "the model's rows are in another order than the data's, so that of 'cluster' is ambiguous; ",
    "fit it again, or name a column, as in cluster = ~state"
  )
}
