library(testthat)
library(mcsim)

test_check("mcsim")
