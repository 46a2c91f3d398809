# Installs the R packages and programs that the scripts need.
#
# Debian's binaries are used wherever they exist, also for the dependencies of a package that only
# CRAN has. Besides being quick, this keeps a newer CRAN release from masking a library that
# Debian's other packages were built against.

#' @param fields Character vector of DESCRIPTION fields.
#' @return Character vector: the packages that they name.
declared_packages <- function(fields) {
  entries <- unlist(strsplit(stats::na.omit(c(read.dcf("DESCRIPTION", fields))), ","))
  setdiff(trimws(sub("\\(.*", "", gsub("\\s+", " ", entries))), c("R", ""))
}

#' @param packages Character vector.
#' @return Character vector: those that are not installed.
absent_packages <- function(packages) {
  Filter(function(package) !nzchar(system.file(package = package)), unique(packages))
}

#' @return Flag: may this process install Debian packages?
has_apt <- function() Sys.info()[["effective_user"]] == "root" && nzchar(Sys.which("apt-get"))

#' @param ... Character vectors: arguments of apt-get.
#' @return Flag: did it succeed?
apt_get <- function(...) {
  arguments <- c("-qq", "-o", "DPkg::Lock::Timeout=300", ...)
  system2("apt-get", arguments, env = "DEBIAN_FRONTEND=noninteractive", stdout = FALSE) == 0L
}

#' Install those of some R packages that Debian has
#' @param packages Character vector.
install_from_debian <- function(packages) {
  offered <- system2("apt-cache", c("pkgnames", "r-cran-"), stdout = TRUE)
  wanted <- intersect(paste0("r-cran-", tolower(packages)), offered)
  if (length(wanted) > 0L) apt_get("install", "-y", "--no-install-recommends", wanted)
}

#' @return Character vector: the configured repositories, or R's first mirror if there are none.
cran_repositories <- function() {
  if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1L, local.only = TRUE)
  getOption("repos")
}

#' Install Debian's binaries of some packages or, where it has none, of their dependencies
#' @param packages Character vector.
prefer_debian <- function(packages) {
  apt_get("update")
  install_from_debian(packages)
  seen <- packages <- absent_packages(packages)
  if (length(packages) > 0L) index <- utils::available.packages(repos = cran_repositories())
  while (length(packages) > 0L) {
    needs <- setdiff(absent_packages(unlist(tools::package_dependencies(packages, index))), seen)
    install_from_debian(needs)
    seen <- c(seen, needs)
    packages <- absent_packages(needs)
  }
}

#' @return String: a library to install into; the user's own is created if no other is writable.
writable_library <- function() {
  if (file.access(.libPaths()[[1L]], 2L) != 0L) {
    own <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1L]][[1L]])
    dir.create(own, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(own, .libPaths()))
  }
  .libPaths()[[1L]]
}

#' Install the R packages that are missing, or stop
#' @param packages Character vector.
ensure_packages <- function(packages) {
  wanted <- absent_packages(packages)
  if (length(wanted) == 0L) {
    return(invisible())
  }
  message("Installing ", toString(wanted))
  if (has_apt() && startsWith(R.home(), "/usr/lib/R")) prefer_debian(wanted)
  wanted <- absent_packages(wanted)
  if (length(wanted) > 0L) utils::install.packages(wanted, writable_library(), cran_repositories())
  wanted <- absent_packages(wanted)
  if (length(wanted) > 0L) stop("Could not install ", toString(wanted), ".", call. = FALSE)
}
