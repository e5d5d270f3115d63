# What a user's functions can reach, as far as their code tells: the user's other functions, whose
# code then counts as theirs, and the global variables, which another process must be given.

# The variables that code reads and those that it assigns, and the other words in it: those of its
# texts, and the names after a dollar sign.
names_in_code <- function(code) {
  read <- assigned <- words <- list()
  parts <- list(code)
  # A long sum nests too deeply for recursion.
  while (length(parts) > 0L) {
    texts <- as.character(unlist(Filter(is.character, parts)))
    calls <- Filter(is.recursive, parts)
    words <- c(words, regmatches(texts, gregexpr("[[:alpha:].][[:alnum:]._]*", texts)))
    read <- c(read, lapply(Filter(is.name, parts), as.character))
    assigned <- c(assigned, lapply(calls, assigned_name))
    parts <- do.call(c, lapply(calls, parts_of_code))
  }
  list(read = setdiff(unlist(read), ""), assigned = unlist(assigned), words = unlist(words))
}

is_call_to <- function(code, names) {
  is.call(code) && is.name(code[[1L]]) && as.character(code[[1L]]) %in% names
}

parts_of_code <- function(code) {
  if (is_call_to(code, c("$", "@"))) return(list(code[[2L]], as.character(code[[3L]])))
  if (!is.environment(code)) as.list(code)
}

assigned_name <- function(code) {
  if (is_call_to(code, c("<-", "=", "for")) && is.name(code[[2L]])) as.character(code[[2L]])
}

# testthat runs its code in a copy of a namespace, which is saved as the namespace itself.
is_of_package <- function(environment) {
  if (isNamespace(environment)) {
    return(identical(environment, .getNamespace(environmentName(environment))))
  }
  identical(environment, baseenv()) || identical(environment, emptyenv()) ||
    grepl("^(package|imports):", environmentName(environment))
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

# Whether a function that is sent to another process leaves this environment behind.
is_left_behind <- function(environment) {
  isNamespace(environment) ||
    any(vapply(seq_along(search()), function(k) identical(as.environment(k), environment), TRUE))
}

# It forces a promise, which could not be evaluated in another process.
value_in <- function(name, environment) {
  code <- if (name == "...") quote(list(...)) else as.name(name)
  tryCatch(eval(code, environment), error = function(error) NULL)
}

# Each `follow` adds what it finds to the `walk`.
follow_names <- function(names, environment, walk) {
  for (name in names) {
    home <- home_of(name, environment)
    if (is.null(home)) next
    value <- value_in(name, home)
    if (is_left_behind(home)) walk$globals[name] <- list(value)
    walk$waiting <- c(walk$waiting, list(value))
  }
}

follow_code <- function(code, arguments, environment, walk) {
  names <- names_in_code(code)
  walk$words <- union(walk$words, c(names$read, names$words, arguments))
  wanted <- if (walk$widely) c(names$read, names$words) else setdiff(names$read, names$assigned)
  follow_names(setdiff(wanted, arguments), environment, walk)
}

# Whether it is a function, a formula or an environment.
has_scope <- function(value) {
  is.environment(value) || (!is.null(value) && is.environment(environment(value)))
}

follow_scope <- function(value, walk) {
  if (is.environment(value)) {
    if (is_of_package(value) || is_left_behind(value)) return()
    names <- sort(ls(value, all.names = TRUE), method = "radix")
    return(follow_names(if (walk$widely) names else intersect(names, walk$words), value, walk))
  }
  if (!is.function(value)) return(follow_code(unclass(value), NULL, environment(value), walk))
  walk$code <- c(walk$code, deparse(value, control = c("keepNA", "niceNames", "digits17")))
  if (is_of_package(environment(value))) return()
  follow_code(list(body(value), formals(value)), names(formals(value)), environment(value), walk)
}

# `widely` follows all that may be read: a name that is assigned too, and a word in a text.
reached_from <- function(values, widely = FALSE) {
  walk <- list2env(list(waiting = values, widely = widely, globals = list()), parent = emptyenv())
  seen <- list()
  while (length(walk$waiting) > 0L) {
    values <- unname(walk$waiting)
    inside <- lapply(Filter(is.list, values), function(one) Filter(is.recursive, unclass(one)))
    walk$waiting <- do.call(c, lapply(inside, as.list))
    for (value in Filter(has_scope, values)) {
      if (any(vapply(seen, identical, TRUE, value))) next
      seen <- c(seen, list(value))
      follow_scope(value, walk)
    }
  }
  walk
}

# The session's S3 methods are called by no name that the code has.
globals_of <- function(functions) {
  methods <- Filter(is.function, mget(ls(globalenv(), pattern = "[.]"), globalenv()))
  reached <- reached_from(c(lapply(all_functions(functions), `[[`, "f"), methods), TRUE)
  c(reached$globals, methods[setdiff(names(methods), names(reached$globals))])
}
