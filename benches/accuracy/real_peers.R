# Each peer's predictions, tuned as it tunes itself, on each job of a JSON file: real_peers.R METHOD IN.json OUT.json
suppressMessages({library(mgcv); library(quantreg); library(jsonlite)})
args <- commandArgs(TRUE)
polyline <- function(x, y, at) approx(x, y, at, rule = 2, ties = mean)$y

cross_validated_lowess <- function(x, y, at) {
  smooth <- function(x, y, at, span) with(lowess(x, y, span, delta = min(0.01, span / 10)), polyline(x, y, at))
  i <- seq_along(x)
  loss <- function(span) sum(sapply(0:4, function(fold) {
    out <- i %% 5 == fold & i > 1 & i < length(x)
    sum(abs(smooth(x[!out], y[!out], x[out], span) - y[out]))
  }))
  spans <- exp(seq(log(min(5 / length(x), 0.5)), 0, length = 10))
  smooth(x, y, at, spans[which.min(sapply(spans, loss))])
}

methods <- list(
  mgcv = function(x, y, at) {
    k <- min(length(unique(x)) - 1, max(10, min(50, length(x) %/% 4)))
    as.vector(predict(gam(y ~ s(x, bs = "cr", k = k), method = "REML"), data.frame(x = at)))
  },
  smooth.spline = function(x, y, at) predict(smooth.spline(x, y), at)$y,
  lowess = cross_validated_lowess,
  loess = function(x, y, at) as.vector(predict(loess(y ~ x), data.frame(x = at))),
  line = function(x, y, at) as.vector(cbind(1, at) %*% coef(rq(y ~ x))))

curves <- lapply(fromJSON(args[2], simplifyDataFrame = FALSE), function(job) {
  unit <- function(x) (x - min(job$x)) / diff(range(job$x))
  tryCatch(suppressWarnings(
    mean(job$y) + sd(job$y) * methods[[args[1]]](unit(job$x), c(scale(job$y)), unit(job$at))),
    error = function(e) numeric())
})
write_json(curves, args[3], digits = 10, na = "null")
