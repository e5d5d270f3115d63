#!/usr/bin/env bash
# Runs the R and the Python package's tests beside every package whose models or tables they serve.
# Debian lacks most of those, so it needs micromamba, and keeps its environments in build-models/.
# Usage: scripts/check_models.sh [r] [python]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
work=$root/build-models
# shellcheck source=scripts/conda.sh
source "$root/scripts/conda.sh"

check_r() {
  r_test_environment r r-{fixest,ivreg,lfe,plm,modelsummary,marginaleffects,texreg}
  "$root/scripts/package.sh" r > /dev/null
  check_in_r r
}

check_python() {
  "$root/scripts/package.sh" python > /dev/null
  environment python python pip numpy pandas statsmodels linearmodels polars \
    pyarrow joblib matplotlib-base pytest
  install_in_python python
  test_in_python python
}

build_program
# A test then fails if its package is missing, and is not skipped.
export MCSIM_ALL_PACKAGES=1
(($# > 0)) || set -- r python
for language in "$@"; do "check_$language"; done
echo "The other packages' models passed: $*"
