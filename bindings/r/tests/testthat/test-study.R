config <- list(
  design = list(
    type = "custom", n = 60, formula = "y ~ x", truth = c(x = 0),
    variables = list(
      list(name = "x", value = "normal()"), list(name = "y", value = "x^k * t(5) * s")
    )
  ),
  grid = list(k = 0:1, s = 2.5), estimators = "HCA", alternatives = 0.5, replications = 300
)
as_json <- '{"design": {"type": "custom", "n": 60, "formula": "y ~ x", "truth": {"x": 0},
  "variables": [{"name": "x", "value": "normal()"}, {"name": "y", "value": "x^k * t(5) * s"}]},
  "grid": {"k": [0, 1], "s": [2.5]}, "estimators": ["HCA"], "alternatives": [0.5],
  "replications": 300}'

test_that("a list, a path and the program agree", {
  path <- tempfile(fileext = ".json")
  out <- tempfile()
  writeLines(as_json, path)
  program(path, "--out", out, "--seed", "1000000000000000", "--no-figures")
  for (study in list(mc_run(config, seed = 1e15), mc_run(path, seed = 1e15, threads = 1))) {
    expect_table(as.data.frame(study), readLines(file.path(out, "summary.csv")))
    expect_table(study$power, readLines(file.path(out, "power.csv")))
  }
})

test_that("a folder is shared with the program, and nothing else is written", {
  folder <- tempfile()
  dir.create(folder)
  before <- setwd(folder)
  on.exit(setwd(before))
  study <- mc_run("panel", 50, 3)
  expect_length(list.files(all.files = TRUE, no.. = TRUE), 0L)
  program("panel", "--replications", 20, "--seed", 3, "--out", "out", "--no-figures")
  expect_equal(mc_run("panel", 50, 3, out = "out")$summary, study$summary)
  reused <- paste('"replications_reused":', 20L * sum(study$summary$estimator == "HCA"))
  expect_match(readLines("out/run.json"), reused, all = FALSE)
  version <- paste0('"version": "', packageVersion("mcsim"))
  expect_match(readLines("out/run.json"), version, fixed = TRUE, all = FALSE)
})

test_that("an audit is the program's", {
  data <- made_up()
  out <- tempfile()
  program("audit", as_file(data), "y ~ x | state", "--replications", 200, "--out", out,
          "--no-figures")
  audit <- mc_audit(y ~ x | state, data, replications = 200)
  expect_table(audit$summary, readLines(file.path(out, "summary.csv")))
  expect_output(print(audit), "^Recommended: ")
  chosen <- audit$recommendation
  expect_match(readLines(file.path(out, "audit.json")), chosen$sentence, fixed = TRUE, all = FALSE)
  rates <- audit$summary$rejection_rate[audit$summary$estimator == chosen$recommended]
  expect_equal(chosen$methods[[chosen$recommended]]$worst_size, max(rates))
  expect_match(repr::repr_html(audit), "<table>")
})

test_that("plots span the results, and leave the device as it was", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  study <- mc_run(config)
  margins <- par("mar")
  plot(study, "width", main = "Widths")
  expect_equal(par("usr")[4L], 1.04 * max(study$summary$ci_width))
  for (kind in c("rejection", "power", "t-statistics")) expect_silent(plot(study, kind))
  expect_silent(plot(mc_audit(y ~ x, made_up(), replications = 50)))
  expect_true(par("ylog"))
  expect_equal(par("mar"), margins)
  expect_error(plot(study, "bias"), "choose from rejection, width")
})

test_that("a bad study is refused", {
  expect_error(mc_run("designZ"), "did you mean")
  expect_error(mc_run(c(config, seed = 1, seed = 2)), "repeated name")
  expect_error(mc_run(c(config, title = sum)), "'title' must be made of plain")
  expect_error(mc_run(config, 0), "'replications' is 0")
  expect_error(mc_run(config, out = as_file(made_up())), "with 'out'")
})

test_that("long work shows progress, and stops on an interrupt", {
  before <- mc_run(config)$summary
  system2("sh", c("-c", shQuote(paste("sleep 2; kill -INT", Sys.getpid()))), wait = FALSE)
  shown <- capture.output(type = "message", ended <- tryCatch(
    mc_run("designA", 1e7, progress = TRUE),
    interrupt = function(condition) "interrupted"
  ))
  expect_equal(ended, "interrupted")
  expect_match(shown, "replications, about", all = FALSE)
  expect_equal(mc_run(config)$summary, before)
})

test_that("forked workers get the same results", {
  run <- function(seed) mc_run(config, seed = seed, threads = 2)$summary
  expect_equal(lapply(1:2, run), parallel::mclapply(1:2, run, mc.cores = 2L))
})

test_that("nothing is printed, and the random state stays", {
  data <- made_up()
  model <- lm(y ~ x, transform(data, noise = runif(240L)))
  state <- list(.Random.seed, Sys.getlocale(), options())
  expect_silent(list(mc_run(config), mc_fit(y ~ x, data), mc_vcov(model, "CR2", "x", ~state)))
  expect_identical(list(.Random.seed, Sys.getlocale(), options()), state)
})

test_that("the guide to one's own estimator runs", {
  expect_output(quietly(run_examples("docs/own-estimator-r.md")), "an outlier.*halfway & ")
})

test_that("each example shows what it is for", {
  skip_if(Sys.getenv("MCSIM_SOURCE") == "", "MCSIM_SOURCE names no checkout")
  needs("sandwich")
  gain <- function(name, rival, mine) {
    path <- file.path(Sys.getenv("MCSIM_SOURCE"), "examples", paste0(name, ".R"))
    script <- new.env(parent = globalenv())
    expect_output(sys.source(path, script), "Rejection frequency")
    expect_length(script$study$warnings, 0L)
    rates <- with(script$study$summary, tapply(rejection_rate, estimator, max))
    rates[[rival]] - rates[[mine]]
  }
  expect_gt(gain("larger_of_two", "HC1", "larger"), 0.05)
  expect_gt(gain("newey_west", "HC1", "NW(12)"), 0.2)
  expect_gt(gain("imputation", "CR1", "imputation"), 0.5)
})

test_that("a draw is the program's", {
  lines <- program("draw", "wages", "--replication", 3)
  expect_equal(mc_draw("wages", 3), utils::read.csv(text = lines))
  expect_error(mc_draw("designA"), "give 'q' one value")
})

test_that("every panel is drawn", {
  study <- mc_run(list(design = list(type = "dummies", n = 20), estimators = "HC1",
                       grid = list(q = 1:2, beta = 1:70)), 5)
  expect_equal(sum(vapply(study$charts, `[[`, "", "kind") == "rejection"), 70)
})

test_that("the examples of the README and the manual run", {
  for (page in c("README.md", "docs/r.md")) expect_output(run_examples(page), "by HCAc")
})

test_that("an audit is tidied and summarised", {
  audit <- mc_audit(y ~ x + z, made_up(), "all", c("HC0", "HC3"), replications = 200)
  tidied <- generics::tidy(audit)
  expect_setequal(paste(tidied$term, tidied$estimator),
                  outer(c("x", "z", "(joint)"), c("HC0", "HC3"), paste))
  advice <- audit$recommendation$coefficients$z
  own <- tidied[tidied$term == "z" & tidied$recommended, ]
  expect_identical(own$estimator, advice$recommended)
  expect_equal(
    unlist(own[c("worst.size", "audited.p.value", "audited.conf.low", "audited.conf.high")]),
    unlist(advice$methods[[own$estimator]][c("worst_size", "audited_p", "audited_ci")]),
    ignore_attr = TRUE
  )
  expect_output(print(summary(audit)), "Inference on the coefficient on z.*worst.size")
  study <- mc_run("wages", replications = 5)
  expect_identical(generics::tidy(study), study$summary)
  expect_output(print(summary(study)), "rejection_rate")
})

test_that("draws and results are those of the stored run", {
  skip_if(Sys.getenv("MCSIM_SOURCE") == "", "MCSIM_SOURCE names no checkout")
  stored <- function(name) file.path(Sys.getenv("MCSIM_SOURCE"), "tests/data/stored-run", name)
  expect_all_near <- function(found, name, tolerance) {
    expected <- as.matrix(Filter(is.numeric, read.csv(stored(name))))
    gap <- abs(as.matrix(found[colnames(expected)]) - expected)
    expect_true(all(gap <= tolerance * abs(expected) | is.na(expected)))
  }
  expect_all_near(mc_draw(stored("config.json")), "draw.csv", 1e-13)
  expect_all_near(as.data.frame(mc_run(stored("config.json"))), "summary.csv", 1e-10)
})

test_that("the figures of a folder need no gnuplot", {
  path <- Sys.getenv("PATH")
  on.exit(Sys.setenv(PATH = path))
  out <- tempfile()
  Sys.setenv(PATH = out)
  mc_run("panel", replications = 5, out = out)
  expect_identical(readChar(file.path(out, "figures/width.pdf"), 4L), "%PDF")
  expect_match(readLines(file.path(out, "report.html")), "image/svg", all = FALSE)
})
