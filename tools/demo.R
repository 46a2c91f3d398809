# Installs what is needed, then estimates how many white storks die on power lines.
# Run from the top of the checkout:
#   Rscript tools/demo.R

source("tools/dependencies.R")
source("tools/install.R")
source("tools/storks.R")

install_temporarily()
library(multievent)

set.seed(1)
model <- best_stork_model()
print(stork)
print(model)
fit <- fit_ml(model, stork)
print(fit)
for (parameter in c("m_power", "m_other", "r_power", "r_other")) {
  cat("\n")
  print(estimates(fit, parameter), digits = 3L, row.names = FALSE)
}

if (!interactive()) png("stork-demo.png", width = 1500L, height = 900L, res = 150L)
plot(fit, c("m_power", "m_other"))
if (!interactive()) {
  invisible(dev.off())
  cat("\nThe plot is in ", normalizePath("stork-demo.png"), "\n", sep = "")
}
