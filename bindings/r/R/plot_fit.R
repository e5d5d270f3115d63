# A fit's estimates and intervals, in base graphics.

plot.mc_fit <- function(x, estimator = NULL, kind = NULL, ...) {
  if (is.null(x$charts)) refuse("this fit is by an earlier version of mcsim; fit it again")
  kinds <- vapply(x$charts, `[[`, "", "kind")
  if (is.null(kind)) kind <- kinds[1L]
  if (length(kind) != 1L || !kind %in% kinds) {
    refuse("this fit has no figure '", toString(kind), "'; choose from ", toString(kinds))
  }
  chart <- x$charts[[match(kind, kinds)]]
  for (name in estimator) require_estimator(x, name)
  names <- vapply(chart$lines, `[[`, "", "estimator")
  lines <- chart$lines[if (is.null(estimator)) TRUE else match(estimator, names)]
  draw_estimates(chart, lines, ...)
  invisible(x)
}

draw_intervals <- function(at, line, marker) {
  edges <- graphics::par("usr")[3:4]
  ends <- lapply(line[c("low", "high")], as.double)
  shown <- line$answered
  graphics::segments(
    at[shown], ifelse(is.na(ends$low), edges[1L], ends$low)[shown], at[shown],
    ifelse(is.na(ends$high), edges[2L], ends$high)[shown],
    col = line$colour, lwd = 1.5, lty = ifelse(is.na(ends$low + ends$high), 3L, 1L)[shown]
  )
  graphics::points(at, as.double(line$y), col = ifelse(shown, line$colour, "#bbbbbb"), pch = marker)
}

draw_estimates <- function(chart, lines, ...) {
  x <- chart[["x"]]
  places <- sort(c(x, as.double(chart$baselines)))
  step <- if (length(places) > 1L) min(diff(places)) else 1
  names <- vapply(lines, `[[`, "", "estimator")
  markers <- rep_len(marker_symbols, length(lines))
  # Names that would not fit side by side stand upright.
  widths <- graphics::strwidth(c(chart$x_names, ""), "inches")
  is_upright <- max(widths) * length(x) > 0.6 * graphics::par("fin")[1L]
  below <- if (is_upright) min(1.5 + max(widths) / graphics::par("csi"), 12) else 4.1
  margins <- graphics::par(mar = c(below, 5.1, 3.1, 4 + 0.6 * max(nchar(names))))
  on.exit(graphics::par(margins))
  frame <- list(
    x = range(places) + step * c(-0.5, 0.5),
    y = range(0, unlist(lapply(lines, `[`, c("y", "low", "high"))), na.rm = TRUE),
    type = "n", xaxt = "n", las = 1L, main = chart$title, xlab = c(chart$x_label, "")[1L], ylab = ""
  )
  frame[names(list(...))] <- list(...)
  do.call(graphics::plot.default, frame)
  if (identical(frame$ylab, "")) graphics::title(ylab = chart$y_label, line = 3.8)
  labels <- if (is.null(chart$x_names)) TRUE else chart$x_names
  graphics::axis(1L, places, labels, las = if (is_upright) 2L else 1L)
  graphics::abline(h = 0, col = "#777777")
  graphics::points(as.double(chart$baselines), numeric(length(chart$baselines)))
  for (k in seq_along(lines)) {
    draw_intervals(x + 0.7 * step * ((k - 0.5) / length(lines) - 0.5), lines[[k]], markers[k])
  }
  graphics::legend(
    "topleft", names,
    inset = c(1, 0), xpd = NA, bty = "n", col = vapply(lines, `[[`, "", "colour"), pch = markers
  )
}
