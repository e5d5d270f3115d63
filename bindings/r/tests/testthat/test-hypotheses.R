test_that("CR2's tests of combinations are clubSandwich's", {
  skip_if_not_installed("clubSandwich")
  data <- made_up()
  data$rare <- as.numeric(data$state < 6L) * data$w
  model <- lm(y ~ x + z + rare + factor(year), data)
  v <- clubSandwich::vcovCR(model, data$state, "CR2")
  padded <- function(...) cbind(0, rbind(...), 0, 0, 0, 0)
  texts <- list("x - 2 * rare = 0.5", "x = z, rare = 0")
  fit <- suppressWarnings(
    mc_fit(y ~ x + z + rare | year, data, estimators = "CR2", cluster = ~state, test = texts)
  )
  tests <- fit$details$tests
  expect_equal(lapply(tests, `[[`, "hypothesis"), texts)

  theirs <- clubSandwich::linear_contrast(model, v, padded(c(1, 0, -2)))
  ours <- tests[[1L]]$estimators$CR2
  expect_equal(
    c(tests[[1L]]$estimate, ours$se, ours$dof, ours$ci[[1L]]),
    unlist(theirs[c("Est", "SE", "df", "CI_L", "CI_U")], use.names = FALSE)
  )
  expect_equal(ours$p, 2 * pt(-abs(theirs$Est - 0.5) / theirs$SE, theirs$df))

  theirs <- clubSandwich::Wald_test(model, padded(c(1, -1, 0), c(0, 0, 1)), v)
  expect_equal(
    unlist(tests[[2L]]$estimators$CR2$wald[c("f", "denominator_dof", "p")], use.names = FALSE),
    c(theirs$Fstat, theirs$df_denom, theirs$p_val)
  )
  expect_equal(rownames(confint(fit)), c("x", "rare", "z"))
})

test_that("tests, arguments and patterns give the program's table", {
  data <- made_up()
  data$block <- data$state %/% 2L
  estimators <- c("CR1", "CR1(cluster = block)", "WCR(signs = webb, draws = 99)", "PAIRS-SE")
  fit <- mc_fit(y ~ region + x + z, data, estimators = estimators, cluster = ~state,
                test = c("x = z", "x = 0, z = 1"), keep = "^region", drop = "west")
  expect_table(fit$table, program(
    "fit", as_file(data), "y ~ region + x + z", "--estimators", paste(estimators, collapse = ","),
    "--cluster", "state", "--test", "x = z", "--test", "x = 0, z = 1", "--keep", "^region",
    "--drop", "west", "--format", "csv"
  ))
  expect_named(coef(fit), c("regionsouth", "x", "z"))
  expect_equal(unname(attr(vcov(fit, estimators[2L]), "df")), rep(19, 3L))
  expect_error(mc_fit(y ~ x + z, data, test = "x * z = 1"), "not linear", class = "mc_input_error")
  expect_error(
    mc_vcov(lm(y ~ x, data), estimators[2L], "x", cluster = ~state), "cluster",
    class = "mc_input_error"
  )
})

test_that("a subset may be written in any of lm's ways, or as text", {
  data <- made_up()
  data$z[1:5] <- NA
  least <- -0.5
  wanted <- !is.na(data$z) & data$z > least
  expected <- coef(lm(y ~ x, data, subset = z > least))["x"]
  for (fit in list(
    mc_fit(y ~ x, data, subset = z > least), mc_fit(y ~ x, data, subset = ~ z > least),
    mc_fit(y ~ x, data, subset = "z > -0.5"), mc_fit(y ~ x, data, subset = data$z > least),
    mc_fit(y ~ x, data, subset = which(wanted)), mc_fit(y ~ x, data, subset = -which(!wanted)),
    mc_fit(y ~ ., data[c("y", "x")], subset = wanted)
  )) {
    expect_equal(coef(fit), expected)
    expect_named(residuals(fit), as.character(which(wanted)))
  }
  for (wrong in list(c(TRUE, FALSE), c(1, 1, 2), data$w, as.numeric(wanted))) {
    expect_error(mc_fit(y ~ x, data, subset = wrong), "true or false")
  }
  audit <- mc_audit(y ~ x + w, data, estimators = "HC3", replications = 20, threads = 1,
                    subset = z > least, test = "x = w")
  expect_true("x = w" %in% audit$summary$coefficient)
  expect_length(unique(audit$summary$errors), 6L)
})

test_that("one undefined coefficient leaves the others", {
  skip_if_not_installed("car")
  data <- made_up()
  data$lone <- (data$state == 0L) * data$w
  fit <- suppressWarnings(mc_fit(y ~ lone + x, data, ~ lone + x, "CR2", ~state))
  alone <- mc_fit(y ~ lone + x, data, "x", "CR2", ~state)
  expect_warning(v <- vcov(fit), "partly undefined")
  expect_equal(diag(v), c(lone = NA, x = vcov(alone)[[1L]]))
  suppressWarnings({
    expect_equal(mc_coeftest(fit)["x", ], mc_coeftest(alone)["x", ])
    expect_equal(confint(fit, "x", 0.8), confint(alone, "x", 0.8))
    expect_equal(car::linearHypothesis(fit, "x = 0")[2L, "Pr(>F)"], alone$table$p)
    expect_error(car::linearHypothesis(fit, "lone = x"), "undefined")
  })
})
