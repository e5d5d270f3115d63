test_that("the whole matrix is sandwich's", {
  data <- made_up()
  for (model in list(lm(y ~ x + z + region, data), lm(y ~ x * ordered(year), data, weights = w),
                     lm(y ~ 0 + x, data), aov(y ~ x + region, data))) {
    for (type in c("HC0", "HC1", "HC2", "HC3", "HC4", "HC4m", "HC5")) {
      ours <- if (type %in% c("HC2", "HC3")) paste0(type, "-full") else type
      as_lm <- structure(model, class = "lm")
      expect_matrix(mc_vcov(model, ours), sandwich::vcovHC(as_lm, type))
    }
    expect_matrix(mc_vcov(model, "CR1-full", cluster = ~state),
                  sandwich::vcovCL(as_lm, data$state, type = "HC1"))
  }
})

test_that("CR2 and its p-value are those of clubSandwich and estimatr", {
  data <- made_up()
  model <- lm(y ~ x + z + factor(state), data)
  v <- mc_vcov(model, "CR2", focus = c("z", "x"), cluster = ~state)
  test <- lmtest::coeftest(model, v, df = attr(v, "df"))
  club <- clubSandwich::coef_test(model, "CR2", cluster = data$state, coefs = c("x", "z"))
  expect_equal(unname(test[, 2L]), club$SE)
  expect_equal(unname(test[, 4L]), club$p_Satt)
  robust <- estimatr::lm_robust(y ~ x + z, data, fixed_effects = ~state, clusters = state)
  expect_equal(test[, 4L], robust$p.value)
  expect_equal(attr(v, "df"), robust$df)
})

test_that("an estimator with a normal reference gives the fit's p-value", {
  data <- made_up()
  model <- lm(y ~ x + factor(state), data)
  v <- mc_vcov(model, "HCAc", focus = "x")
  expect_equal(lmtest::coeftest(model, v, df = attr(v, "df"))[, 4L],
               mc_fit(y ~ x | state, data, estimators = "HCAc")$table$p)
})

test_that("every estimator is the program's", {
  data <- made_up()
  model <- lm(y ~ x + z + factor(state) + factor(year), data, weights = w)
  for (cluster in list(NULL, "state")) {
    table <- read.csv(text = program(
      "fit", as_file(data), "y ~ x + z | state + year", "--weights", "w", "--estimators", "all",
      "--format", "csv", if (!is.null(cluster)) c("--cluster", cluster)
    ))
    table <- table[!is.na(table$se), ]
    se <- function(name) sqrt(suppressWarnings(mc_vcov(model, name, "x", cluster))[[1L]])
    expect_equal(vapply(table$estimator, se, 1, USE.NAMES = FALSE), table$se)
    expect_length(table$se, if (is.null(cluster)) 16L else 8L)
  }
})

test_that("CR1 knows nested effects, with a focus or without", {
  data <- transform(made_up(), half = factor(year > 1), group = factor(state %/% 2))
  model <- lm(y ~ x + half * group, data)
  expected <- suppressWarnings(mc_fit(y ~ x | half^group, data, cluster = ~ half^group))
  for (focus in list(NULL, "x")) {
    v <- mc_vcov(model, "CR1", focus, ~ half:group)
    expect_equal(v["x", "x"], vcov(expected, "CR1")[[1L]])
  }
})

test_that("the fit's own rows, weights, offset and columns are used", {
  data <- transform(made_up(), twice = 2 * z)
  data$z[c(3L, 50L)] <- NA
  data$w[7:12] <- 0
  used <- subset(data, year > 0 & !is.na(z) & w > 0)
  expected <- lm(I(y - z^2 - w) ~ x + z + region, used, weights = w)
  for (keeps_frame in c(TRUE, FALSE)) {
    model <- lm(y ~ x + z + twice + region + offset(z^2), data, year > 0, w, na.exclude,
                offset = w, model = keeps_frame)
    expect_matrix(mc_vcov(model, "HC1"), sandwich::vcovHC(expected, "HC1"))
    expect_equal(mc_vcov(model, "HCA", "x"), mc_vcov(expected, "HCA", "x"))
    in_subset <- data[data$year > 0, ]
    for (labels in list(~state, "state", data$state, used$state, in_subset$state,
                        in_subset$state[!is.na(in_subset$z)], data["state"])) {
      expect_matrix(mc_vcov(model, "CR1", cluster = labels), sandwich::vcovCL(expected, used$state))
    }
    expect_error(mc_vcov(model, "CR1", cluster = data$state[-1L]), "has 239 labels")
    expect_error(mc_vcov(model, "HC1", "twice"), "no coefficient for it")
  }
})

test_that("data that were sorted since are matched by their names, or refused", {
  for (keeps_frame in c(TRUE, FALSE)) {
    data <- made_up()
    model <- lm(y ~ poly(x, 2) + region, data, model = keeps_frame)
    expected <- sandwich::vcovCL(model, data$state)
    outside <- data$state
    data <- data[order(data$x), ]
    expect_matrix(mc_vcov(model, "CR1", cluster = ~state), expected)
    expect_error(mc_vcov(model, "CR1", cluster = ~outside), "in another order")
    rownames(data) <- NULL
    expect_error(mc_vcov(model, "CR1", cluster = data$state), "have changed|ambiguous")
    expect_error(mc_vcov(model, "CR1", cluster = ~state), "have changed", class = "mc_error")
    data <- transform(made_up(), x = replace(x, 5L, 0))
    expect_error(mc_vcov(model, "CR1", cluster = ~state), "have changed", class = "mc_error")
    if (keeps_frame) expect_matrix(mc_vcov(model, "CR1", cluster = data$state), expected)
    rm(data)
    expect_error(mc_vcov(model, "CR1", cluster = ~state), "^the model.*cannot be found")
    if (keeps_frame) expect_matrix(mc_vcov(model, "CR1", cluster = outside), expected)
  }
})

test_that("labels are ambiguous if a subset reorders the rows", {
  data <- made_up()
  for (rows in list(sample(240L), sample(240L, replace = TRUE))) {
    model <- lm(y ~ x, data, subset = rows)
    expect_error(mc_vcov(model, "CR1", cluster = data$state), "ambiguous")
    expect_matrix(mc_vcov(model, "CR1", cluster = ~state),
                  sandwich::vcovCL(lm(y ~ x, data[rows, ]), data$state[rows]))
  }
})

test_that("a model without a data frame, or fitted in a function, finds its clusters", {
  data <- made_up()
  expected <- sandwich::vcovCL(lm(y ~ x, data), data$state)
  fit_in <- function(frame) lm(y ~ x, frame)
  for (model in list(with(data, lm(y ~ x)), fit_in(data))) {
    state <- data$state
    expect_matrix(mc_vcov(model, "CR1", cluster = ~state), expected)
  }
})

test_that("labels match exactly", {
  data <- made_up()
  model <- lm(y ~ x, data)
  expected <- sandwich::vcovCL(model, data$state)
  long <- bit64::as.integer64("4611686018427387904") + data$state
  for (labels in list(data$state + 8e15, long, -bit64::as.integer64(data$state),
                      1 + data$state * 2^-52, paste0(strrep("0", data$state), "1"),
                      as.Date("2000-01-01") + data$state, haven::labelled(data$state, c(a = 1L)))) {
    data$id <- labels
    expect_matrix(mc_vcov(model, "CR1", cluster = labels), expected)
    expect_matrix(mc_vcov(model, "CR1", cluster = ~id), expected)
    expect_matrix(mc_vcov(model, "CR1", cluster = ~ id^id), expected)
    labels[2L] <- NA
    expect_error(mc_vcov(model, "CR1", cluster = labels), "missing in row 2 ")
  }
})

test_that("two dimensions are sandwich's", {
  data <- made_up()
  model <- lm(y ~ x, data)
  expected <- sandwich::vcovCL(model, ~ state + year, type = "HC0", cadjust = FALSE)
  for (labels in list(~ state + year, c("state", "year"), data[c("state", "year")])) {
    expect_matrix(mc_vcov(model, "CR0", cluster = labels), expected)
  }
})

test_that("other models, and what does not suit the estimator, are refused", {
  data <- made_up()
  for (other in list(glm(y ~ x, data = data), lm(cbind(y, z) ~ x, data), MASS::rlm(y ~ x, data))) {
    expect_error(mc_vcov(other, "HC1"), paste("of class", class(other)[1L]))
  }
  model <- lm(y ~ x, data)
  expect_error(mc_vcov(model), "name an 'estimator'")
  expect_error(mc_vcov(model, "HC3"), "'focus', or use HC3-full")
  expect_error(mc_vcov(model, "HC1", cluster = ~state), "ignores clusters")
  expect_error(mc_vcov(model, "CR1"), "give them as 'cluster'")
  expect_error(mc_vcov(model, "CR1", cluster = ~nowhere), "not in the data")
  expect_error(mc_vcov(model, "CR1", cluster = ~ state * year), "for two ways")
  expect_error(mc_vcov(model, "CR1", cluster = ~ state + year + region), "list of two")
  expect_error(mc_vcov(lm(y ~ factor(pmin(1:240, 210)), data), "HC1"), "past the limit of 200")
  expect_error(mc_vcov(lm(y ~ 0, data), "HC1"), class = "mc_input_error")
})

test_that("an undefined estimate is an error, and a negative one a warning", {
  data <- transform(made_up(), pair = factor(0:239 %/% 2L))
  expect_error(mc_vcov(lm(y ~ x + pair, data), "HCK", "x"), "HCK is undefined: .+")
  # HCA is linear in the outcome's level, so one of these is negative.
  heard <- capture_warnings(values <- vapply(c(-1e4, 1e4), function(level) {
    mc_vcov(lm(I(y + level) ~ x, data), "HCA", "x")[[1L]]
  }, 1))
  expect_lt(min(values), 0)
  expect_match(heard, "HCA is negative for 'x': .+", all = FALSE)
})
