# Rscript mixsqp.R FILE ROWS COLUMNS: prints the BLAS, mixsqp's CPU seconds, and its weights.
arguments <- commandArgs(trailingOnly = TRUE)
shape <- as.integer(arguments[2:3])
likelihood <- matrix(readBin(arguments[1], "double", prod(shape)), shape[1], shape[2])
library(mixsqp)
set.seed(1)
spent <- system.time(fit <- mixsqp(likelihood, control = list(verbose = FALSE)))
cat(extSoftVersion()[["BLAS"]], sum(spent[1:2]), sprintf("%.17g", fit$x), sep = "\n")
