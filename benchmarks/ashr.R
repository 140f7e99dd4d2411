# Rscript ashr.R FILE: FILE holds n estimates and then n standard errors. Prints ashr's CPU seconds, and
# overwrites FILE with its posterior means. The prior is a mixture of normals about the median estimate.
path <- commandArgs(trailingOnly = TRUE)[1]
table <- matrix(readBin(path, "double", file.size(path) / 8), ncol = 2)
library(ashr)
spent <- system.time(
  fit <- ash(table[, 1], table[, 2], mixcompdist = "normal", method = "shrink", mode = median(table[, 1]))
)
writeBin(get_pm(fit), path)
cat(sum(spent[1:2]), "\n")
