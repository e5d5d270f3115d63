# Clusters and other variables, in the rows that a fitted model used.

warn_of_other_errors <- function(kind) {
  caution(
    "The model's errors are ", kind, ", which mcsim lacks, so they count as independent here. ",
    "To allow for their dependence, give 'cluster'."
  )
}

# A name or an expression, among the model's data.
variable_in_rows <- function(part, taken, environment, argument) {
  if (is.name(part) && as.character(part) %in% names(taken$known)) {
    return(taken$known[[as.character(part)]])
  }
  fetched <- taken$fetched()
  values <- tryCatch(
    keeping_random_state(eval(part, fetched$data, environment)),
    error = function(error) refuse("'", argument, "' is not in the data: ", conditionMessage(error))
  )
  if (length(values) != fetched$count || is.function(values)) {
    refuse("'", argument, "' needs a value for each of the data's ", fetched$count, " rows")
  }
  if (fetched$is_reordered && !all(all.vars(part) %in% names(fetched$data))) {
    refuse(
      "'", argument, "' is not in the model's data, whose rows are in another order; put it there"
    )
  }
  at_rows(values, fetched$rows)
}

vector_in_rows <- function(x, taken, argument) {
  if (!is.null(taken$labels_in_rows)) return(taken$labels_in_rows(x))
  fetched <- taken$fetched()
  used <- length(fetched$rows)
  if (length(x) == used && used == fetched$count && fetched$is_reordered) refuse_order()
  if (length(x) == used) return(x)
  if (length(x) == fetched$count) return(x[fetched$rows])
  refuse_label_count(length(x), used, argument)
}

# The variables whose combinations a^b or a:b stands for.
crossed_variables <- function(part, argument) {
  head <- if (is.call(part)) text_of(part[[1L]]) else ""
  if (head %in% c("*", "-", "/", "|")) {
    refuse("'", argument, "' has ", text_of(part), "; write ~a + b for two ways, or ~a^b for ",
           "combinations")
  }
  if (!head %in% c("^", ":", "(")) return(list(part))
  do.call(c, lapply(as.list(part)[-1L], crossed_variables, argument))
}

# Collects variables for the library, and says by which texts it finds them.
new_variables <- function(taken, caller) {
  held <- list()
  hold <- function(values, name) {
    name <- gsub("`", "", name, fixed = TRUE)
    while (name %in% names(held) && !identical(held[[name]], values)) name <- paste0(name, "_")
    held[[name]] <<- values
    paste0("`", name, "`")
  }
  named <- function(parts, environment, argument) {
    vapply(parts, function(part) {
      texts <- vapply(crossed_variables(part, argument), function(one) {
        hold(variable_in_rows(one, taken, environment, argument), text_of(one))
      }, "")
      paste(texts, collapse = "^")
    }, "")
  }
  parsed <- function(text) {
    is_crossed <- grepl("^", text, fixed = TRUE) && !text %in% names(taken$fetched()$data)
    if (is_crossed) str2lang(text) else as.name(text)
  }
  list(
    # A formula, names, or vectors; `in_rows` if those have just the model's rows.
    add = function(value, argument, in_rows = FALSE) {
      if (inherits(value, "formula")) {
        return(named(summands(value, argument), environment(value), argument))
      }
      if (is.character(value) && length(value) <= 2L) {
        return(named(lapply(value, parsed), caller, argument))
      }
      vectors <- dimensions_of(value, argument)
      if (!in_rows) vectors <- lapply(vectors, vector_in_rows, taken, argument)
      names <- c(names(vectors), character(2L))[seq_along(vectors)]
      unlist(Map(hold, unname(vectors), make.unique(ifelse(nzchar(names), names, argument))))
    },
    all = function() held
  )
}

# The texts of the clusters that were given, or else of the model's own. FALSE means none.
model_clusters <- function(cluster, taken, variables) {
  if (isFALSE(cluster)) return(list(are_own = FALSE))
  are_own <- is.null(cluster) && !is.null(taken$own_clusters)
  if (are_own) cluster <- taken$own_clusters()
  if (is.null(cluster)) return(list(are_own = FALSE))
  ways <- if (inherits(cluster, "formula")) summands(cluster, "cluster") else if (are_own) cluster
  if (length(ways) > 2L) {
    refuse(
      "the clusters have ", length(ways), " dimensions; give 'cluster' as one vector or a list of ",
      "two, or as a formula such as ~state + year"
    )
  }
  list(texts = variables$add(cluster, "cluster", are_own), are_own = are_own)
}
