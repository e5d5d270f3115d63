numbers <- function(formula, data, ...) {
  fit <- mcsim::mc_fit(formula, data, estimators = "HC1", ...)
  unname(c(stats::nobs(fit), stats::coef(fit), stats::vcov(fit)))
}

test_that("the table and the print are the program's", {
  data <- made_up()
  words <- c("fit", as_file(data), "y ~ x + z + region | year")
  fit <- mc_fit(y ~ x + z + region | year, data, focus = ~ x + region)
  expect_table(as.data.frame(fit), program(words, "--focus", "x,region", "--format", "csv"))
  expect_equal(capture.output(fit), program(words, "--focus", "x,region"))
  expect_warning(
    fit <- mc_fit(words[3L], data, cluster = ~state, weights = w, alpha = 0.1, seed = 5),
    "for many clusters"
  )
  expect_table(fit$table, program(
    words, "--cluster", "state", "--weights", "w", "--alpha", 0.1, "--seed", 5, "--format", "csv"
  ))
})

test_that("clusters and weights may be named or given, and stay out of a dot", {
  data <- made_up()
  expected <- mc_fit(y ~ x + z, data, "x", "CR2", cluster = "state", weights = "w")$table
  few <- data[c("y", "x", "z")]
  wrapped <- function(by, ...) mc_fit(y ~ x + z, data, "x", "CR2", cluster = by, ...)
  for (fit in list(mc_fit(y ~ x + z, data, "x", "CR2", cluster = state, weights = ~w),
                   mc_fit(y ~ x + z, data, "x", "CR2", cluster = -state, weights = 2 * w),
                   mc_fit(y ~ ., few, "x", "CR2", cluster = data$state, weights = data$w),
                   wrapped(~state, weights = "w"))) {
    expect_equal(fit$table, expected)
  }
  data$by <- data$year
  expect_error(wrapped(~state), "'by' is both a column and a variable")
})

test_that("a factor keeps its order and its labels", {
  data <- made_up()
  data$region <- factor(data$region, c("none", "west", "north", "south"), c("?", "z", "NA", "01"))
  expect_equal(coef(mc_fit(y ~ region, data)), coef(lm(y ~ region, data))[-1L])
  data$region[1:30] <- NA
  data$region <- addNA(data$region)
  expect_equal(unname(coef(mc_fit(y ~ region, data))), unname(coef(lm(y ~ region, data))[-1L]))
})

test_that("each type of column has its missing values", {
  data <- transform(made_up(), v = as.integer(x > 0))
  expected <- numbers(y ~ v, data[-1L, ])
  v <- replace(data$v, 1L, NA)
  for (column in list(
    v, v > 0, replace(as.double(v), 1L, NaN), c("a", "b")[v + 1L], factor(v), I(v), matrix(v),
    bit64::as.integer64(v), as.difftime(v, units = "days"), as.Date("1970-01-01") + v,
    haven::labelled(replace(as.double(v), 1L, haven::tagged_na("a")), c(yes = 1)),
    haven::labelled(c("a", "b")[v + 1L], c(yes = "b")),
    haven::labelled_spss(replace(v, 1L, 99L), na_values = 99L),
    haven::labelled_spss(replace(v, 1L, 99L), na_range = c(90L, 100L))
  )) {
    data$v <- column
    expect_equal(numbers(y ~ v, data), expected)
  }
})

test_that("value labels, long ids and encodings are kept", {
  data <- made_up()
  data$kind <- haven::labelled(data$year, c(first = 0L, second = 1L))
  expect_equal(numbers(y ~ I(kind == "second"), data), numbers(y ~ I(year == 1), data))
  for (id in list(data$state + 8e15, bit64::as.integer64("4611686018427387904") + data$state)) {
    data$id <- id
    expect_equal(numbers(y ~ x | id, data), numbers(y ~ x | state, data))
  }
  data$place <- ifelse(data$x > 0, c("Z\u00fcrich", iconv("Z\u00fcrich", "UTF-8", "latin1")), "A")
  expect_named(coef(mc_fit(y ~ place, data)), "placeZ\u00fcrich")
})

test_that("dates and times mean what they do in lm", {
  data <- made_up()
  data$day <- as.Date("2003-01-01") + data$year
  data$time <- as.POSIXct("2003-01-01 01:00", tz = "Asia/Tokyo") + 86400 * data$year
  for (formula in c(y ~ day, y ~ time, y ~ factor(day), y ~ I(as.numeric(day) > 12054.5),
                    y ~ I(day >= "2003-01-03"))) {
    expect_equal(unname(coef(mc_fit(formula, data))), unname(coef(lm(formula, data))[-1L]))
  }
  expect_named(coef(mc_fit(y ~ factor(day), data)), paste0("factor(day)2003-01-0", 2:5))
  expect_equal(numbers(y ~ I(time >= "2003-01-03"), data), numbers(y ~ I(year >= 2), data))
})

test_that("the methods agree with estimatr", {
  data <- made_up()
  fit <- suppressWarnings(mc_fit(y ~ x + z, data, c("x", "z"), cluster = ~state))
  robust <- estimatr::lm_robust(y ~ x + z, data, clusters = state)
  expect_equal(coef(fit), coef(robust)[-1L])
  expect_identical(nobs(fit), 240L)
  expect_matrix(vcov(fit), vcov(robust)[-1L, -1L])
  expect_equal(confint(fit), confint(robust)[-1L, ])
  expect_equal(confint(fit, "z", 0.9), confint(robust, level = 0.9)["z", , drop = FALSE])
  expect_equal(coef(summary(fit))[, "Pr(>|t|)"], robust$p.value[-1L])
  expect_output(print(summary(fit, "WCR-S")), "By WCR-S")
  tidied <- broom::tidy(fit, conf.int = TRUE, conf.level = 0.8, estimator = "CR2")
  theirs <- broom::tidy(robust, conf.int = TRUE, conf.level = 0.8)[-1L, ]
  shared <- intersect(names(tidied), names(theirs))
  expect_length(shared, 8L)
  expect_equal(tidied[shared], theirs[shared], ignore_attr = TRUE)
  expect_equal(nrow(broom::tidy(fit)), 12L)
  expect_equal(unlist(broom::glance(fit)[c("nobs", "df.residual", "n.clusters")]),
               c(nobs = 240, df.residual = 237, n.clusters = 40))
  expect_error(vcov(fit, "WCR-S"), "no covariance")
  expect_error(confint(fit, level = 0.9, estimator = "WCR-S"), "fit again with alpha = 0.1")
  expect_error(vcov(fit, "HC1"), "must be one of")
})

test_that("a name stays text in a notebook", {
  data <- made_up()
  names(data)[1L] <- "<b>"
  html <- repr::repr_html(mc_fit(y ~ `<b>`, data))
  expect_match(html, "&lt;b&gt;")
  expect_false(grepl("<b>", html))
})

test_that("errors and warnings are R's own, and speak of arguments", {
  data <- made_up()
  data$odd <- as.list(data$x)
  expect_error(mc_fit(y ~ xx, data), "did you mean 'x'", class = "mc_input_error")
  expect_error(mc_fit(y ~ odd, data), "'odd' is not a vector")
  expect_error(mc_fit(y ~ x, as.matrix(data)), "give a data frame")
  expect_error(mc_fit(y ~ x, data[0L, ]), "no rows")
  expect_error(mc_fit(y ~ x, data, estimators = "CR2"), "with 'cluster'")
  expect_error(mc_fit(y ~ x, data, alpha = NA), "'alpha' has a missing")
  expect_error(mc_fit(y ~ x, data, weights = 1:3), "'weights' has 3 values")
  expect_warning(mc_fit(y ~ x, data, NULL, "CR1", ~year), "Few clusters", class = "mc_warning")
  pairs <- mc_fit(y ~ x | pair, transform(data[1:7], pair = 0:239 %/% 2L), estimators = "HCK")
  expect_error(confint(pairs), "HCK is undefined")
})

test_that("controls past the factor have approximate leverages", {
  set.seed(1)
  data <- expand.grid(year = 1:3, unit = 1:16000)
  data[c("x", "d", "y")] <- replicate(3L, rnorm(nrow(data)), simplify = FALSE)
  slopes <- y ~ d | year + unit[[x]]
  expect_warning(
    fit <- mc_fit(slopes, data, estimators = "HC2", leverage_draws = 32, threads = 2),
    "32 .*'leverage_draws'"
  )
  expect_lt(fit$table$leverage_error, 0.005)
  skip_if_not_installed("generics")
  plain <- mc_fit(slopes, data, estimators = "HC1", threads = 2)
  expect_identical(generics::glance(plain)$max.leverage, NA_real_)
})
