# A user's methods and designs. The Python package's tests have the rules that the library applies.

test_that("a function gets the draws of the built-in methods", {
  for (study in list(
    run_own(dummies, methods = list(mine = hc0)),
    run_own(generated, methods = list(mine = hc0), generate = generate)
  )) {
    expect_equal(figures_of(study, "mine"), figures_of(study, "HC0"))
    expect_named(study$errors[-1L], c("replication", "method", "message", "kind"))
    expect_false(grepl("RMSE", study$text))
  }
})

test_that("each form of a result gives the same figures", {
  config <- utils::modifyList(generated, list(design = list(truth = list(x = 1, z = 0))))
  config$estimators <- list(list(name = "t", as = "HO", dof = "n - k - r"))
  fit <- function(data) lm(y ~ x + z, data)
  study <- run_own(config, 20, generate = generate, methods = list(
    model = fit,
    covariance = function(data) list(covariance = unname(vcov(fit(data))[-1L, -1L]), df = 37),
    se = function(data) {
      table <- coef(summary(fit(data)))
      data.frame(estimate = table[-1L, 1L], se = table[-1L, 2L], df = 37)
    },
    tested = function(data, alpha, truth) {
      table <- coef(summary(fit(data)))[names(truth), ]
      p <- 2 * pt(-abs(table[, 1L] - truth) / table[, 2L], 37)
      list(p = p, ci = confint(fit(data), level = 1 - alpha))
    }
  ))
  singles <- study
  singles$summary <- study$summary[study$summary$coefficient != "(joint)", ]
  expect_equal(figures_of(study, "model"), figures_of(study, "t"))
  expect_equal(figures_of(study, "covariance"), figures_of(study, "t"))
  expect_equal(figures_of(study, "se"), figures_of(singles, "t"))
  expect_equal(figures_of(study, "tested")[1:2], figures_of(singles, "t")[1:2])
})

# A model's own p-value for x is that of the audit's table.
expect_own_tests <- function(fits, p_of) {
  data <- made_up()
  data$high <- as.numeric(data$z > 0)
  audit <- quietly(mc_audit(
    y ~ x, data, replications = 2, threads = 1, estimators = character(), methods = fits
  ))
  expected <- vapply(fits, function(fit) p_of(fit(data)), 0)
  expect_equal(audit$methods$p[match(names(fits), audit$methods$estimator)], unname(expected))
}

test_that("a fitted model brings its own reference distribution", {
  needs("estimatr", "lmtest", "MASS", "plm")
  expect_own_tests(list(
    lm = function(data) lm(y ~ x + factor(state), data),
    logit = function(data) glm(high ~ x, binomial, data),
    quasi = function(data) glm(high ~ x, quasipoisson, data),
    robust = function(data) estimatr::lm_robust(y ~ x, data, clusters = year),
    random = function(data) plm::plm(y ~ x, data, index = "state", model = "random"),
    within = function(data) plm::plm(y ~ x, data, index = "state")
  ), function(model) coef(summary(model))["x", 4L])
  expect_own_tests(list(
    t = function(data) lmtest::coeftest(lm(y ~ x + factor(state), data)),
    z = function(data) lmtest::coeftest(lm(y ~ x, data), df = Inf),
    ours = function(data) quietly(mc_coeftest(lm(y ~ x, data), "CR2", cluster = data$year))
  ), function(table) table["x", 4L])
  expect_own_tests(
    list(
      t = function(data) quietly(mc_fit(y ~ x, data, cluster = "year", estimators = "CR2")),
      z = function(data) mc_fit(y ~ x, data, estimators = "HC1")
    ),
    function(fit) fit$table$p
  )
  by_year <- function(data) quietly(mc_vcov(lm(y ~ x, data), "CR2", "x", data$year))
  expect_own_tests(list(ours = function(data) list(covariance = by_year(data))), function(result) {
    quietly(mc_fit(y ~ x, made_up(), cluster = "year", estimators = "CR2"))$table$p
  })
})

test_that("so does one by fixest or lfe", {
  needs("fixest", "lfe")
  expect_own_tests(list(
    clustered = function(data) fixest::feols(y ~ x | state, data, cluster = ~year),
    plain = function(data) fixest::feols(y ~ x | state, data, vcov = "hetero"),
    poisson = function(data) fixest::fepois(high ~ x, data)
  ), function(model) fixest::pvalue(model)[["x"]])
  expect_own_tests(list(
    clustered = function(data) lfe::felm(y ~ x | state | 0 | year, data),
    plain = function(data) lfe::felm(y ~ x | state, data)
  ), function(model) coef(summary(model))["x", 4L])
})

test_that("generated factors, matrices and texts reach least squares", {
  messy <- function(parameters) {
    data <- list(x = rnorm(50L), g = sample(parameters$levels, 50L, TRUE), i = gl(10L, 5L))
    c(data, list(y = rnorm(50L), block = matrix(rnorm(150L), 50L), unread = as.list(1:50)))
  }
  config <- list(estimators = "HO", design = list(
    type = "function", formula = "y ~ x + g + block | i", truth = list(x = 0), levels = letters[1:3]
  ))
  refit <- function(data) lm(y ~ x + g + block + i, data)
  study <- run_own(config, 10, generate = messy, methods = list(lm = refit))
  expect_equal(figures_of(study, "lm")[3:4], figures_of(study, "HO")[3:4])
})

test_that("own methods alone may have more columns than rows", {
  wide <- function() matrix(rnorm(500L), 10L, dimnames = list(NULL, paste0("x", 1:50)))
  mean_of_all <- function(data) c(estimate = mean(as.matrix(data)), se = 1 / sqrt(500))
  config <- list(design = list(type = "function", truth = list(mean = 0)), estimators = list())
  study <- run_own(config, 100, generate = wide, methods = list(mean = mean_of_all))
  expect_equal(study$summary$se_ratio, 1, tolerance = 0.25)
  expect_equal(dim(mc_draw(config, generate = wide)), c(10L, 50L))
})

test_that("random numbers depend on the replication and the name alone", {
  noise <- function(data) list(estimate = rnorm(1L), se = 1)
  alone <- run_own(dummies, methods = list(b = noise))
  kinds <- RNGkind("L'Ecuyer-CMRG", "Box-Muller")
  on.exit(RNGkind(kinds[1L], kinds[2L]))
  set.seed(1)
  state <- .Random.seed
  both <- run_own(dummies, methods = list(a = noise, b = noise))
  mc_draw(generated, cell = list(law = "t"), generate = generate)
  expect_identical(.Random.seed, state)
  expect_identical(figures_of(both, "b"), figures_of(alone, "b"))
  expect_equal(anyDuplicated(both$summary$bias), 0L)
})

test_that("failures are listed, and one call gives back their data", {
  tell <- function(data) if (data$y[1L] > 1) stop(format(data$y[1L], digits = 15L)) else flaky(data)
  expect_warning(
    study <- run_own(generated, methods = list(tell = tell), generate = generate, seed = 4),
    "tell failed in .* and warned in"
  )
  errors <- study$errors
  expect_setequal(errors$kind, c("error", "warning", "missing"))
  expect_equal(
    sum(figures_of(study, "tell", "replications_used")[[1L]]), 80L - sum(errors$kind != "warning")
  )
  last <- utils::tail(errors[grepl("^[0-9]", errors$message), ], 1L)
  data <- mc_draw(generated, last$replication, 4, last["law"], generate)
  expect_equal(data$y[1L], as.numeric(last$message))
})

test_that("the wrong shape, or failing always, stops the run", {
  stops <- function(result, message) {
    method <- list(mine = function(data) result)
    expect_error(run_own(dummies, 1e9, methods = method), message, class = "mc_input_error")
  }
  stops(NULL, "returned NULL.*'estimate' and 'se'")
  stops(c(1, 2), "without a name for each part")
  stops(list(estimate = "1", se = 1), "class character and length 1 as 'estimate'")
  stops(list(ci = 1:3), "does not have two ends")
  stops(structure(list(a = 1), class = "odd"), "class odd")
  stops(lm(mpg ~ wt, mtcars), "first draws: its 'estimate' has no value for 'x'")
  stops(stop("its own words"), "first draws: .*its own words")
  expect_error(run_own(dummies, methods = hc0), "list of functions with names")
  expect_error(run_own(dummies, methods = list(hc0)), "list of functions with names")
  expect_error(run_own(generated, generate = function() 1:3), "must return a data frame")
  generated$design$sigma <- diag(2L)
  expect_error(run_own(generated, generate = generate), "would lose its shape")
})

test_that("only what has changed is computed again", {
  out <- tempfile()
  calls <- c(first = 0, second = 0)
  factor <- 1
  rare <- function(data) data$y[1L] > 99
  first <- function(data) {
    calls[["first"]] <<- calls[["first"]] + 1
    if (rare(data)) NA else hc0(data)
  }
  second <- function(data) {
    calls[["second"]] <<- calls[["second"]] + 1
    list(se = factor)
  }
  again <- function() {
    calls[] <<- 0
    methods <- list(first = first, second = second)
    suppressMessages(run_own(dummies, 100, out = out, shard = c(1, 2), methods = methods))
  }
  again()
  notes <- again()$notes
  expect_match(notes[1L], "HC0, first, second are reused")
  expect_true(all(calls < 20))
  factor <- 2
  expect_equal(figures_of(again(), "second", "mean_se")[[1L]], c(2, 2))
  expect_equal(calls > 100, c(first = FALSE, second = TRUE))
  rare <- function(data) data$y[1L] > 98
  notes <- again()$notes
  expect_match(notes[1L], "first are not reused, since the code has changed")
  expect_equal(calls > 100, c(first = TRUE, second = FALSE))
})

test_that("shards merge to the whole study", {
  options <- list(config = generated, generate = generate, methods = list(flaky = flaky))
  folders <- c(tempfile(), tempfile())
  whole <- quietly(do.call(run_own, options))
  for (k in 1:2) quietly(do.call(run_own, c(options, list(out = folders[k], shard = c(k, 2)))))
  merged <- quietly(mc_merge(folders, tempfile()))
  expect_identical(merged[c("summary", "errors")], whole[c("summary", "errors")])
})

test_that("an audit refuses a treatment that it cannot reassign in the data", {
  data <- made_up()
  treated <- data$z > 0
  expect_error(
    mc_audit(
      y ~ treated, data, assignment = "treated", replications = 2, threads = 1, estimators = "HC1",
      methods = list(mine = function(data) list(se = sd(data$y)))
    ),
    "the placebo reassigns 'treated'"
  )
})

test_that("an audit of a model gives the methods its rows, with new outcomes", {
  data <- transform(made_up_panel(), wage = exp(y))
  refit <- function(data) lm(log(wage) ~ d + x + offset(o), data, weights = w, subset = year > 1)
  audit <- quietly(mc_audit(
    refit(data), data, replications = 3, threads = 1, estimators = "HO", methods = list(lm = refit)
  ))
  figures <- c("bias", "mean_se")
  expect_equal(figures_of(audit, "lm", figures), figures_of(audit, "HO", figures))
  cell <- list(errors = "constant", weights = "right")
  estimates <- vapply(1:3, function(k) coef(refit(mc_draw(audit, k, cell = cell)))[["d"]], 0)
  expect_equal(mean(estimates) - coef(refit(data))[["d"]], audit$summary$bias[1L])
})
