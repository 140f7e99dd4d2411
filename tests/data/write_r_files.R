# Writes the R files that test_r_files.py reads. Run it in tests/data/r, with TZ=Europe/Berlin.
days <- c("2020-01-01", "2020-07-01", NA)
d <- data.frame(a = c(1.5, NA, 4), word = c("Zoé ?", "NA", NA), count = c(1L, NA, 3L))
d$id <- as.character(c(100000, NA, 1002.5))
d$whole_id <- as.character(c(7L, NA, 123456L))
d$sequence <- 1:3
d$sorted <- sort(c(3, 1, 2))
d$latin <- iconv(c("Köln", "", "x"), "UTF-8", "latin1")
d$truth <- c(TRUE, NA, FALSE)
d$level <- addNA(factor(c("u", NA, "v")))
d$date <- as.Date(days)
d$local <- as.POSIXct(days)
d$tokyo <- as.POSIXct(days, tz = "Asia/Tokyo")
d$parsed <- strptime(days, "%Y-%m-%d")
d$clock <- as.POSIXct(c("2020-01-01 09:30", "2020-07-01 09:45", NA))
d$both <- cbind(mean = 1:3, sd = 4:6)
d$inner <- data.frame(p = 7:9, q = c("x", "y", "z"))
d$means <- tapply(1:6, rep(1:3, 2), mean)
d$nested <- list(1, 2:3, "a")
d$twice <- 1:3
d$again <- 4:6
names(d)[ncol(d)] <- "twice"

saveRDS(d, "binary.rds")
saveRDS(d, "ascii.rds", ascii = TRUE, compress = TRUE)
saveRDS(d, "hexadecimal.rds", ascii = NA, compress = TRUE)
saveRDS(d, "version_2.rds", version = 2)
writeBin(memCompress(serialize(d, NULL, xdr = FALSE), "xz"), "native.rds")

# The table comes last, so every other object must be stepped over exactly.
others <- list(
  model = glm(y ~ 1, data = list(y = c(1, 2, 4))),
  compiled = compiler::cmpfun(function(x) for (i in 1:3) x <- switch(x, a = 1, b = function(y) y + x)),
  from_base = sapply,
  long_formula = reformulate(paste0("v", 1:1200), "y"),
  primitive = sum,
  promise = (function(u, ...) function() u)(1 + 2, 3),
  bytes = as.raw(1:5),
  imaginary = 1i,
  formal = setClass("Point", representation(x = "numeric"))(x = 1),
  pointer = new("externalptr"),
  huge = 1:1e10,
  package = as.environment("package:stats")
)
many <- setNames(as.list(1:1200), paste0("v", 1:1200))
all <- c(others, many, list(d = d))
suppressWarnings(save(list = names(all), envir = list2env(all), file = "workspace.RData", compress = "xz"))
