#!/usr/bin/env bash
# Tests the R and the Python package on the newest R and Python of conda-forge. It needs micromamba,
# and keeps its environments in build-newest/.
# Usage: scripts/check_newest.sh [r] [python]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
work=$root/build-newest
# shellcheck source=scripts/conda.sh
source "$root/scripts/conda.sh"

newest() {
  micromamba search --override-channels -c conda-forge "$1" | awk '$1 == "Version" {print $2; exit}'
}

# conda-forge builds R's packages some months after R itself. So the newest R compiles the package
# and runs its examples, and the newest that has the other packages runs the tests.
check_r() {
  r_test_environment r-tests
  "$root/scripts/package.sh" r > /dev/null
  environment r "r-base=$(newest r-base)"
  # It has no compiled code.
  mkdir -p "$work/r-library"
  ln -sfn "$work/r-tests/lib/R/library/cpp11" "$work/r-library/cpp11"
  check_in_r r --no-tests
  check_in_r r-tests
}

# Likewise the newest Python runs a study with the wheel, and the newest that has
# the newest pandas and statsmodels runs the tests.
check_python() {
  local interpreter=$work/python-tests/bin/python
  "$root/scripts/package.sh" python > /dev/null
  environment python "python=$(newest python)" pip
  install_in_python python
  (cd "$work"/python/lib/python3.??/site-packages/mcsim && "$work/python/bin/python" -c '
import _core
job = _core.Job("""{"work": "run", "config": "wages", "replications": 5}""", [])
assert "HCA" in job.reply()["text"]')

  environment python-tests python pip numpy "pandas=$(newest pandas)" \
    "statsmodels=$(newest statsmodels)" formulaic matplotlib-base pytest
  install_in_python python-tests
  "$interpreter" -m pip list 2> /dev/null | grep -E '^(numpy|pandas|statsmodels) '
  test_in_python python-tests
}

build_program
(($# > 0)) || set -- r python
for language in "$@"; do "check_$language"; done
echo "The newest versions passed: $*"
