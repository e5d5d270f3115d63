# What a user's functions can reach, as far as their code tells: the user's other functions, whose
# code then counts as theirs, and the global variables, which another process must be given.

# The names that code reads, with the words in its texts, and those that it assigns.
names_in_code <- function(code) {
  read <- assigned <- list()
  parts <- list(code)
  # A long sum nests too deeply for recursion.
  while (length(parts) > 0L) {
    texts <- as.character(unlist(Filter(is.character, parts)))
    words <- unlist(regmatches(texts, gregexpr("[[:alpha:].][[:alnum:]._]*", texts)))
    calls <- Filter(is.recursive, parts)
    read <- c(read, list(vapply(Filter(is.name, parts), as.character, ""), words))
    assigned <- c(assigned, lapply(calls, assigned_name))
    parts <- do.call(c, lapply(calls, function(call) if (!is.environment(call)) as.list(call)))
  }
  list(read = setdiff(unlist(read), ""), assigned = unlist(assigned))
}

assigned_name <- function(call) {
  assigns <- is.call(call) && is.name(call[[1L]]) && as.character(call[[1L]]) %in% c("<-", "=", "for")
  if (assigns && is.name(call[[2L]])) as.character(call[[2L]])
}

is_of_package <- function(environment) {
  isNamespace(environment) || identical(environment, baseenv()) ||
    identical(environment, emptyenv()) || grepl("^(package|imports):", environmentName(environment))
}

# NULL if the name is a package's, or nobody's.
home_of <- function(name, environment) {
  while (!identical(environment, emptyenv())) {
    if (exists(name, environment, inherits = FALSE)) {
      return(if (!is_of_package(environment)) environment)
    }
    environment <- parent.env(environment)
  }
}

is_on_search_path <- function(environment) {
  any(vapply(seq_along(search()), function(k) identical(as.environment(k), environment), TRUE))
}

# It forces a promise, which could not be evaluated in another process.
value_in <- function(name, environment) {
  code <- if (name == "...") quote(list(...)) else as.name(name)
  tryCatch(eval(code, environment), error = function(error) NULL)
}

# `with_locals` follows even a name that a function assigns, since it may read the global first.
reached_from <- function(values, with_locals = FALSE) {
  reached <- list(code = character(), words = character(), globals = list())
  seen <- list()
  follow <- function(names, environment) {
    for (name in names) {
      home <- home_of(name, environment)
      if (is.null(home)) next
      value <- value_in(name, home)
      if (is_on_search_path(home)) reached$globals[name] <<- list(value)
      values <<- c(values, list(value))
    }
  }
  follow_code <- function(code, own, environment) {
    names <- names_in_code(code)
    reached$words <<- union(reached$words, c(names$read, own))
    follow(setdiff(names$read, c(own, if (!with_locals) names$assigned)), environment)
  }
  while (length(values) > 0L) {
    value <- values[[1L]]
    values <- values[-1L]
    if (is.list(value)) values <- c(values, Filter(is.recursive, unname(unclass(value))))
    has_scope <- is.environment(value) || is.environment(environment(value)) && !is.null(value)
    if (!has_scope || any(vapply(seen, identical, TRUE, value))) next
    seen <- c(seen, list(value))
    if (is.environment(value)) {
      if (!is_of_package(value) && !is_on_search_path(value)) follow(sort(names(value)), value)
    } else if (!is.function(value)) {
      follow_code(unclass(value), NULL, environment(value))
    } else {
      reached$code <- c(reached$code, deparse(value, control = c("keepNA", "niceNames", "digits17")))
      if (is_of_package(environment(value))) next
      follow_code(list(body(value), formals(value)), names(formals(value)), environment(value))
    }
  }
  reached
}

# The session's S3 methods are called by no name that the code has.
globals_of <- function(functions) {
  dotted <- mget(ls(globalenv(), pattern = "[.]"), globalenv())
  methods <- Filter(is.function, dotted)
  reached <- reached_from(c(lapply(all_functions(functions), `[[`, "f"), methods), TRUE)
  c(reached$globals, methods[setdiff(names(methods), names(reached$globals))])
}
