# A user's functions in other processes.

note_process <- function(folder) file.create(file.path(folder, Sys.getpid()))

new_folder <- function() {
  folder <- tempfile()
  dir.create(folder)
  folder
}

workers_in <- function(folder) setdiff(as.integer(list.files(folder)), Sys.getpid())
are_alive <- function(processes) vapply(processes, tools::pskill, TRUE, 0L)

test_that("closures, globals, S3 methods, packages and options reach the workers", {
  folder <- new_folder()
  globals <- evalq(envir = globalenv(), list(
    mcsim_test_scale = 3,
    mcsim_test_helper = function(data) mcsim_test_scale * sum(bs(data$x, 4L)) * getOption("mine"),
    coef.mcsim_test = function(object, ...) c(x = object$value),
    vcov.mcsim_test = function(object, ...) matrix(mcsim_test_scale)
  ))
  list2env(globals, globalenv())
  library(splines)
  old <- options(mine = 2)
  on.exit({
    rm(list = names(globals), envir = globalenv())
    detach("package:splines")
    options(old)
  })
  make <- function(shift) {
    function(data) {
      note_process(folder)
      structure(list(value = shift + get("mcsim_test_helper")(data)), class = "mcsim_test")
    }
  }
  run <- function(threads) {
    methods <- list(mine = make(1), flaky = flaky)
    quietly(run_own(generated, threads = threads, generate = generate, methods = methods))
  }
  parts <- c("summary", "errors", "warnings")
  expect_identical(run(2)[parts], run(1)[parts])
  expect_length(workers_in(folder), 2L)
  expect_false(any(are_alive(workers_in(folder))))
})

test_that("fixest runs quietly in the workers, after its OpenMP has run in the session", {
  needs("fixest")
  old <- options(fixest_nthreads = 2L)
  on.exit(options(old))
  robust <- function(data) fixest::feols(y ~ x + z, data, vcov = "hetero")
  quietly(robust(made_up()))
  study <- run_own(generated, threads = 2, generate = generate, methods = list(feols = robust))
  expect_equal(nrow(study$errors), 0L)
  expect_length(study$warnings, 0L)
})

test_that("the user's plan in future serves", {
  needs("future")
  folder <- new_folder()
  noting <- function(data) {
    note_process(folder)
    list(estimate = rnorm(1L), se = 1)
  }
  one <- run_own(dummies, methods = list(mine = noting))
  libraries <- Sys.getenv("R_LIBS")
  Sys.setenv(R_LIBS = paste(c(dirname(find.package("mcsim")), .libPaths()), collapse = ":"))
  old <- future::plan("multisession", workers = 2L)
  on.exit({
    future::plan(old)
    Sys.setenv(R_LIBS = libraries)
  })
  two <- run_own(dummies, threads = NULL, methods = list(mine = noting))
  expect_identical(two$summary, one$summary)
  # Unlike ours, its workers stay.
  expect_true(length(workers_in(folder)) > 0L && all(are_alive(workers_in(folder))))
})

test_that("what gives other results elsewhere runs in the session", {
  session <- Sys.getpid()
  bound <- function(data) if (Sys.getpid() == session) hc0(data) else stop("no such pointer")
  expect_warning(
    study <- run_own(dummies, threads = 2, methods = list(mine = bound)),
    "ran in this session.*no such pointer"
  )
  expect_equal(figures_of(study, "mine"), figures_of(study, "HC0"))
})

test_that("a worker's death or an interrupt loses nothing, and leaves no process", {
  session <- Sys.getpid()
  fatal <- mc_draw(dummies, 300, cell = list(q = 1))$y[1L]
  for (how in c("death", "interrupt", "interrupt in the session")) {
    folder <- new_folder()
    out <- tempfile()
    mortal <- function(data) {
      note_process(folder)
      if (data$y[1L] == fatal && how != "") {
        stopifnot(Sys.getpid() != session || how == "interrupt in the session")
        if (how == "death") tools::pskill(Sys.getpid(), tools::SIGKILL)
        tools::pskill(session, tools::SIGINT)
        Sys.sleep(600)
      }
      hc0(data)
    }
    methods <- list(mine = mortal)
    run <- function(threads) run_own(dummies, 400, threads, out = out, methods = methods)
    ended <- tryCatch(
      run(if (how == "interrupt in the session") 1 else 2),
      interrupt = function(condition) "interrupt", error = conditionMessage
    )
    expect_match(ended, if (how == "death") "a worker process died \\(signal 9\\)" else "interrupt")
    expect_false(any(are_alive(workers_in(folder))))
    how <- ""
    expect_message(resumed <- run(1), "HC0, mine are reused") |> expect_message("Reusing [1-9]")
    expect_equal(figures_of(resumed, "mine"), figures_of(resumed, "HC0"))
  }
})
