library(testthat)
library(multievent)

test_check("multievent")
