#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest.
# The tests on the union data run if MCSIM_WAGEPAN names wagepan.csv.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages build test
configure "$root/build" -DBUILD_TESTING=ON -DMCSIM_WERROR="${MCSIM_WERROR:-OFF}"
compile "$root/build"
[[ -z ${MCSIM_WAGEPAN:-} ]] || MCSIM_WAGEPAN=$(realpath "$MCSIM_WAGEPAN")
ctest --test-dir "$root/build" --output-on-failure --parallel 2 "$@"
