# A study's figures, in base graphics.

marker_symbols <- c(16L, 15L, 17L, 18L, 0:14)

plot.mc_study <- function(x, kind = "rejection", ...) {
  kinds <- vapply(x$charts, `[[`, "", "kind")
  if (length(kind) != 1L || !kind %in% kinds) {
    refuse("this study has no figure '", toString(kind), "'; choose from ", toString(unique(kinds)))
  }
  charts <- x$charts[kinds == kind]
  if (length(charts) > prod(graphics::par("mfcol")) && grDevices::dev.interactive(orNone = TRUE)) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked))
  }
  for (chart in charts) draw_chart(chart, ...)
  invisible(x)
}

draw_background <- function(chart, joined) {
  x <- chart[["x"]]
  if (!is.null(chart$band_low) && joined) {
    edge <- c(chart$band_low, rev(chart$band_high))
    graphics::polygon(c(x, rev(x)), edge, col = "#dddddd", border = NA)
  } else if (!is.null(chart$band_low)) {
    graphics::rect(x - 0.5, chart$band_low, x + 0.5, chart$band_high, col = "#dddddd", border = NA)
  }
  if (!is.null(chart$level)) graphics::abline(h = chart$level, col = "#777777")
}

draw_axes <- function(chart) {
  if (length(chart$x_names) > 0L) {
    graphics::axis(1L, chart[["x"]], chart$x_names, gap.axis = 0.2)
  } else {
    graphics::axis(1L)
  }
  if (is.null(chart$ticks)) return(graphics::axis(2L, las = 1L))
  # Not every device has the sign for "at most".
  labels <- sub("\u2264", "<=", vapply(chart$ticks, `[[`, "", "label"))
  graphics::axis(2L, vapply(chart$ticks, `[[`, 1, "at"), labels, las = 1L)
}

# The lines in which a text of this size fits across the figure.
lines_within <- function(text, size) {
  if (!isTRUE(nzchar(text))) return(character())
  character_width <- 0.55 * size * graphics::par("cex") * graphics::par("cin")[1L]
  strwrap(text, max(graphics::par("fin")[1L] / character_width, 20))
}

draw_chart <- function(chart, ...) {
  x <- chart[["x"]]
  joined <- length(x) > 1L && length(chart$x_names) == 0L
  names <- vapply(chart$lines, `[[`, "", "estimator")
  colours <- vapply(chart$lines, `[[`, "", "colour")
  values <- lapply(chart$lines, function(line) pmax(line$y, max(chart$floor, 0)))
  markers <- rep_len(marker_symbols, length(names))
  dashes <- if (joined) rep_len(1:5, length(names)) else rep(0L, length(names))

  note <- lines_within(chart$note, 0.7)
  title <- lines_within(chart$title, 1.35 * graphics::par("cex.main"))
  margins <- graphics::par(
    mar = c(4.1 + 0.8 * length(note), 5.1, 2.1 + length(title), 4 + 0.6 * max(nchar(names)))
  )
  on.exit(graphics::par(margins))
  frame <- list(
    x = range(x) + if (joined) 0 else c(-0.5, 0.5),
    y = range(values, chart$band_low, chart$band_high, if (is.null(chart$floor)) 0, na.rm = TRUE),
    type = "n", log = if (is.null(chart$floor)) "" else "y", axes = FALSE, frame.plot = TRUE,
    main = paste(title, collapse = "\n"),
    xlab = chart$x_label, ylab = ""
  )
  frame[names(list(...))] <- list(...)
  do.call(graphics::plot.default, frame)
  if (identical(frame$ylab, "")) graphics::title(ylab = chart$y_label, line = 3.8)
  draw_background(chart, joined)
  draw_axes(chart)
  for (k in seq_along(note)) {
    graphics::mtext(
      note[k], 1L, 3.2 + 0.8 * k,
      at = graphics::grconvertX(0.02, "nfc"), adj = 0, cex = 0.7 * graphics::par("cex")
    )
  }
  for (k in seq_along(names)) {
    few <- chart$lines[[k]]$few
    # Cases have no order, so their points stand side by side.
    at <- if (joined) x else x + 0.7 * ((k - 0.5) / length(names) - 0.5)
    graphics::lines(at, ifelse(few, NA, values[[k]]), col = colours[k], lty = dashes[k])
    graphics::points(at, values[[k]], col = ifelse(few, "#bbbbbb", colours[k]), pch = markers[k])
  }
  graphics::legend(
    "topleft", names,
    inset = c(1, 0), xpd = NA, bty = "n", col = colours, pch = markers, lty = if (joined) dashes
  )
}
