# Carries a user's functions, and what they need of the session, to other processes: fresh ones
# that the library starts, or those of the user's plan in the future package.

# A worker has one core, and fixest warns in every call if it is told of more.
options_for_workers <- function() {
  plain <- Filter(function(value) is.atomic(value) && !is.object(value), options())
  plain[!grepl("^echo$|threads|cores|cpus", names(plain), ignore.case = TRUE)]
}

packed_session <- function(functions) {
  loaded <- setdiff(loadedNamespaces(), "base")
  library_of <- function(name) dirname(getNamespaceInfo(name, "path"))
  inner <- list(functions = functions, globals = globals_of(functions))
  list(
    libraries = vapply(loaded, library_of, ""), attached = intersect(rev(.packages()), loaded),
    options = options_for_workers(), collation = Sys.getlocale("LC_COLLATE"),
    functions = suppressWarnings(serialize(inner, NULL, xdr = FALSE))
  )
}

# Makes this process like the session. Returns what answers a call here.
unpacked_session <- function(packed) {
  take_over <- function() {
    # One that does not load may well not be needed, and the session checks the results.
    for (name in setdiff(names(packed$libraries), loadedNamespaces())) {
      try(loadNamespace(name, c(packed$libraries[[name]], .libPaths())), silent = TRUE)
    }
    for (name in setdiff(packed$attached, .packages())) try(attachNamespace(name), silent = TRUE)
    options(packed$options)
    Sys.setlocale("LC_COLLATE", packed$collation)
    inner <- unserialize(packed$functions)
    list2env(inner$globals, globalenv())
    function(call) answer_call(call, inner$functions)
  }
  tryCatch(suppressWarnings(suppressMessages(take_over())), error = function(error) {
    function(call) list(reply = list(unfit = conditionMessage(error)), arrays = list())
  })
}

# A worker's whole life.
serve_job <- function(path) {
  answer <- unpacked_session(readRDS(path))
  while (!is.null(call <- .Call("worker_receive", PACKAGE = "mcsim"))) {
    answered <- answer(call)
    flush(stdout())
    .Call("worker_send", answered$reply, answered$arrays, PACKAGE = "mcsim")
  }
}

# 0 unless the user has a plan with other processes. One that forks is not safe after OpenMP.
future_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), c("uniprocess", "multicore"))) {
    return(0)
  }
  count <- future::nbrOfWorkers()
  if (is.finite(count)) count else 100
}

future_answer <- function(packed, call) {
  code <- quote(asNamespace("mcsim")$unpacked_session(packed)(call))
  globals <- list(packed = packed, call = call)
  future::future(code, substitute = FALSE, globals = globals, seed = NULL)
}

# The options that tell the library how to start a worker, whose files go in the folder.
prepare_workers <- function(functions, threads, folder) {
  if (isTRUE(threads == 1)) return(list())
  packed <- packed_session(functions)
  count <- future_workers()
  if (count > 0) return(list(options = list(back_end = count), packed = packed))
  dir.create(folder)
  path <- file.path(folder, "session.rds")
  saveRDS(packed, path, compress = FALSE)
  libraries <- unique(c(packed$libraries[["mcsim"]], .libPaths()))
  list(options = list(
    command = c(
      file.path(R.home("bin"), "Rscript"), "--vanilla", "-e",
      "asNamespace('mcsim')$serve_job(commandArgs(TRUE))", path
    ),
    environment = list(
      R_LIBS = paste(libraries, collapse = .Platform$path.sep), R_TESTS = "", TMPDIR = folder
    )
  ))
}
