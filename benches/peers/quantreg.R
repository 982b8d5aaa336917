# The L1 fit of a cubic B-spline by quantreg's sparse interior-point method.
# Rscript quantreg.R DATA.csv KNOTS   prints the solver's best seconds of three, and the L1 error.
suppressMessages({library(quantreg); library(splines); library(Matrix)})
args <- commandArgs(TRUE)
data <- read.csv(args[1])
knots <- seq(min(data$x), max(data$x), length.out = as.integer(args[2]))
rows <- as(splineDesign(c(rep(knots[1], 3), knots, rep(max(knots), 3)), data$x, sparse = TRUE), "RsparseMatrix")
design <- new("matrix.csr", ra = rows@x, ja = rows@j + 1L, ia = rows@p + 1L, dimension = dim(rows))
seconds <- Inf
for (run in 1:3) seconds <- min(seconds, system.time(fit <- rq.fit.sfn(design, data$y))[["elapsed"]])
status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else character()
peak <- as.numeric(gsub("[^0-9]", "", grep("^VmHWM", status, value = TRUE)))
cat(seconds, sum(abs(fit$residuals)), if (length(peak)) peak * 1024 else 0, "\n")
