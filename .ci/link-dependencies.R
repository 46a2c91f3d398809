# Fills the library named by the argument with links to the hard dependencies, and theirs.

source("tools/dependencies.R")

installed <- utils::installed.packages()
installed <- installed[!duplicated(installed[, "Package"]), ]
direct <- declared_packages(c("Depends", "Imports", "LinkingTo"))
needed <- union(direct, unlist(tools::package_dependencies(direct, installed, recursive = TRUE)))
needed <- setdiff(needed, list.files(.Library))
stopifnot(file.symlink(find.package(needed), file.path(commandArgs(trailingOnly = TRUE), needed)))
