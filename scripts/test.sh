#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest.
# The tests on the union data run if MCSIM_WAGEPAN names wagepan.csv.
# "scripts/test.sh r" and "scripts/test.sh python" test those packages instead.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

test_program() {
  install_packages build test
  configure "$root/build" -DBUILD_TESTING=ON -DMCSIM_WERROR="${MCSIM_WERROR:-OFF}"
  compile "$root/build"
  [[ -z ${MCSIM_WAGEPAN:-} ]] || MCSIM_WAGEPAN=$(realpath "$MCSIM_WAGEPAN")
  ctest --test-dir "$root/build" --output-on-failure --parallel 2 "$@"
}

# R CMD check runs the tests and the examples. Only its warning of the licence may remain.
test_r() {
  local log=mcsim.Rcheck/00check.log
  install_packages r r-test
  build_program
  "$root/scripts/package.sh" r
  cd "$root/build-package"
  # An empty repository, so that the check needs no network.
  mkdir -p repository/src/contrib
  touch repository/src/contrib/PACKAGES
  echo "options(repos = c(CRAN = 'file:repository'))" > repository/profile
  R_PROFILE_USER=$PWD/repository/profile _R_CHECK_TESTS_NLINES_=0 \
    R CMD check --no-manual mcsim_*.tar.gz || { cat mcsim.Rcheck/00install.out; return 1; }
  grep '^\[ FAIL' mcsim.Rcheck/tests/testthat.Rout | tail -1
  grep -q '^Status: 1 WARNING' "$log"
  grep -A1 'DESCRIPTION meta-information ... WARNING' "$log" | grep -q 'Non-standard license'
}

test_python() {
  install_packages python python-test
  build_program
  unpack_python_package
  cd "$root/bindings/python/tests"
  PYTHONPATH=$root/build-package/python "$python" -B -m pytest -q -p no:cacheprovider "$@"
}

export MCSIM_PROGRAM=$root/build/mcsim MCSIM_SOURCE=$root
case ${1:-} in
  r | python) "test_$1" "${@:2}" ;;
  *) test_program "$@" ;;
esac
