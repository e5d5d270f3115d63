#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest.
# The tests on the union data run if MCSIM_WAGEPAN names wagepan.csv.
# "scripts/test.sh r" and "scripts/test.sh python" test those packages instead.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

test_program() {
  install_packages build test
  configure "$root/build" -DBUILD_TESTING=ON -DMCSIM_WERROR="${MCSIM_WERROR:-OFF}" \
    -DPython3_EXECUTABLE="$python"
  compile "$root/build"
  [[ -z ${MCSIM_WAGEPAN:-} ]] || MCSIM_WAGEPAN=$(realpath "$MCSIM_WAGEPAN")
  ctest --test-dir "$root/build" --output-on-failure --parallel 2 "$@"
}

test_r() {
  install_packages fetch r r-test
  build_program
  "$root/scripts/package.sh" r
  check_r_package R "$root/build-package"
}

test_python() {
  install_packages fetch python python-test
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
