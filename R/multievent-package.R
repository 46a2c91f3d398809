#' @keywords internal
#' @useDynLib multievent, .registration = TRUE, .fixes = "C_"
#' @importFrom stats coef confint deviance logLik nobs predict simulate update vcov
"_PACKAGE"
