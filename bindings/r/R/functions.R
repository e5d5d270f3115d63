# A user's methods and generating function, for the library.

# The arguments that a function gets only if it names them.
optional_arguments <- c("truth", "alpha")

# `leading` counts the arguments that come before the parameters.
own_function <- function(f, name, leading) {
  formal_names <- names(formals(args(f)))
  by_place <- setdiff(formal_names, optional_arguments)
  if (length(by_place) < leading) {
    refuse("the method '", name, "' has no argument for the data; write function(data, parameters)")
  }
  given <- c(
    if (leading > 0L) "data", if (length(by_place) > leading || "..." %in% by_place) "parameters"
  )
  optional <- if (leading > 0L) intersect(optional_arguments, formal_names)
  arguments <- c(lapply(given, as.name), sapply(optional, as.name, simplify = FALSE))
  invoke <- function(parameters, data, truth, alpha) NULL
  body(invoke, list2env(list(f = f), parent = baseenv())) <- as.call(c(quote(f), arguments))
  list(name = name, f = f, optional = optional, invoke = invoke)
}

# NULL if there are none.
own_functions <- function(methods, generate) {
  if (length(methods) == 0L && is.null(generate)) return(NULL)
  names <- names(methods)
  is_named <- length(names) == length(methods) && !anyNA(names) && all(nzchar(names))
  if (!is_named || !all(vapply(as.list(methods), is.function, TRUE))) {
    refuse(
      "'methods' must be a list of functions with names, as in methods = list(mine = ",
      "function(data, parameters) ...); built-in ones go in 'estimators'"
    )
  }
  if (!is.null(generate) && !is.function(generate)) {
    refuse("'generate' is a ", class(generate)[1L], "; give a function(parameters)")
  }
  list(
    methods = Map(own_function, methods, enc2utf8(as.character(names)), 1L),
    generate = if (!is.null(generate)) own_function(generate, "generate", 0L)
  )
}

require_no_matrix <- function(config) {
  if (!any(rapply(config, function(value) sum(dim(value) > 1L) > 1L))) return()
  refuse("a matrix in the config would lose its shape; let the function read it as a variable")
}

all_functions <- function(functions) {
  c(unname(functions$methods), if (!is.null(functions$generate)) list(functions$generate))
}

described_functions <- function(functions) {
  if (is.null(functions)) return(NULL)
  words <- character()
  described <- function(one) {
    reached <- reached_from(list(one$f))
    words <<- union(words, reached$words)
    list(
      name = one$name, code = paste(reached$code, collapse = "\n"),
      takes_truth = "truth" %in% one$optional, takes_alpha = "alpha" %in% one$optional
    )
  }
  parts <- list(language = "R", methods = lapply(unname(functions$methods), described))
  if (!is.null(functions$generate)) parts$generate <- described(functions$generate)
  c(parts, list(words = as.list(words)))
}

# The user's data in the rows of the regression.
audited_data <- function(fetched) {
  if (!is.data.frame(fetched$data)) return(fetched$frame)
  if (is.null(fetched$rows)) fetched$data else fetched$data[fetched$rows, , drop = FALSE]
}

# As send(), and the functions run where the options and the session say.
send_with <- function(functions, work, options, arrays, progress) {
  if (is.null(functions)) return(send(work, options, arrays, progress))
  folder <- tempfile("mcsim")
  on.exit(unlink(folder, recursive = TRUE))
  keeping_random_state({
    elsewhere <- prepare_workers(functions, options$threads, folder)
    options$functions <- c(described_functions(functions), elsewhere$options)
    send(work, options, arrays, progress, new_server(functions, elsewhere$packed))
  })
}

# What reply_to() needs to have the job's calls answered.
new_server <- function(functions, packed) {
  running <- list()
  function(job) {
    hand_in <- function(id, answer) {
      .Call("answer_call", job, id, answer$reply, answer$arrays, PACKAGE = "mcsim")
    }
    waiting <- .Call("take_call", job, PACKAGE = "mcsim")
    if (isTRUE(waiting$call[["elsewhere"]])) {
      running[[format(waiting$id, scientific = FALSE)]] <<- future_answer(packed, waiting$call)
    } else if (!is.null(waiting)) {
      hand_in(waiting$id, answer_call(waiting$call, functions))
    }
    for (id in names(running)) {
      if (!future::resolved(running[[id]])) next
      hand_in(as.numeric(id), future::value(running[[id]]))
      running[[id]] <<- NULL
    }
    if (length(running) > 0L) 0.01 else 0.1
  }
}
