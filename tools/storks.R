#' @return The best model of Schaub & Lebreton (2004) for the `stork` data.
best_stork_model <- function() {
  model_mortality(
    m_power ~ I(Age > 0) * time,
    m_other ~ I(Age > 0) * time,
    p ~ time,
    r_other ~ I(Age > 0),
    fixed(p = 0, where = Age < 4),
    causes = c("power", "other")
  )
}
