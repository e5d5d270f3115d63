#!/usr/bin/env bash
# Tests the R and the Python package on the newest R and Python of conda-forge. It needs micromamba,
# and keeps its environments in build-newest/. The compiler and the libraries are the system's.
# Usage: scripts/check_newest.sh [r] [python]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

if ! command -v micromamba > /dev/null; then
  echo "This check needs micromamba; install it, and try again." >&2
  exit 2
fi
work=$root/build-newest

# environment NAME PACKAGE...
environment() {
  micromamba create --yes --prefix "$work/$1" --override-channels -c conda-forge "${@:2}" \
    > "$work/$1.log" 2>&1 || { tail -30 "$work/$1.log"; return 1; }
}

newest() {
  micromamba search --override-channels -c conda-forge "$1" | awk '$1 == "Version" {print $2; exit}'
}

# check_in_r ENVIRONMENT [OPTION...]. Only the warning of the licence may remain.
check_in_r() {
  local r=$work/$1/bin/R log=$work/$1-check/mcsim.Rcheck/00check.log
  "$r" --version | head -1
  mkdir -p "$work/$1-check"
  R_MAKEVARS_USER=$work/Makevars R_LIBS=$work/$1-library _R_CHECK_FORCE_SUGGESTS_=false \
    check_r_package "$r" "$work/$1-check" "${@:2}" > "$work/$1.log" 2>&1 ||
    { tail -60 "$work/$1.log"; return 1; }
  grep '^Status' "$log"
  grep '^\[ FAIL' "$work/$1.log" || true
}

# conda-forge builds R's packages some months after R itself. So the newest R compiles the package
# and runs its examples, and the newest that has the other packages runs the tests.
check_r() {
  install_packages r r-test
  "$root/scripts/package.sh" r > /dev/null
  environment r "r-base=$(newest r-base)"
  environment r-tests r-{cpp11,testthat,sandwich,estimatr,lmtest,broom,generics,bit64,haven,knitr} \
    r-{mass,repr,car} "r-base=$(newest_r_with r-testthat)"
  printf 'CC = gcc\nCXX = g++\n' > "$work/Makevars"
  # These two have no compiled code, and conda-forge lacks the second.
  mkdir -p "$work"/{r,r-tests}-library
  ln -sfn "$work/r-tests/lib/R/library/cpp11" "$work/r-library/cpp11"
  ln -sfn "$(Rscript -e 'cat(find.package("clubSandwich"))')" "$work/r-tests-library/clubSandwich"
  check_in_r r --no-tests
  check_in_r r-tests
}

# As 4.5, from a build's name such as r45h3697838_0.
newest_r_with() {
  micromamba search --override-channels -c conda-forge "$1" |
    sed -nE 's/.* r([0-9])([0-9])h.*/\1.\2/p' | sort -V | tail -1
}

install_in_python() {
  "$work/$1/bin/python" --version
  "$work/$1/bin/python" -m pip install --quiet --no-build-isolation --no-deps --no-index \
    --root-user-action=ignore "$root"
}

# Likewise the newest Python compiles the module and runs a study with it, and the newest that has
# the newest pandas and statsmodels runs the tests.
check_python() {
  local interpreter=$work/python-tests/bin/python
  install_packages python python-test
  environment python "python=$(newest python)" pip setuptools pybind11
  install_in_python python
  (cd "$work"/python/lib/python3.??/site-packages/mcsim && "$work/python/bin/python" -c '
import _core
job = _core.Job("""{"work": "run", "config": "wages", "replications": 5}""", [])
assert "HCA" in job.reply()["text"]')

  environment python-tests python pip setuptools pybind11 numpy "pandas=$(newest pandas)" \
    "statsmodels=$(newest statsmodels)" formulaic matplotlib-base pytest
  install_in_python python-tests
  "$interpreter" -m pip list 2> /dev/null | grep -E '^(numpy|pandas|statsmodels) '
  (cd "$root/bindings/python/tests" && "$interpreter" -B -m pytest -q -p no:cacheprovider)
}

build_program
export MCSIM_PROGRAM=$root/build/mcsim MCSIM_SOURCE=$root
mkdir -p "$work"
(($# > 0)) || set -- r python
for language in "$@"; do "check_$language"; done
echo "The newest versions passed: $*"
