#!/usr/bin/env bash
# Checks the fast paths against the dense reference: 1,000 draws in each cell of Designs A and B,
# 4,040 nearly singular designs, and thousands with clusters, weights, two linked factors, slopes, or
# nearly as many controls as rows, or extreme weights and leverages.
# MCSIM_KERNELS chooses the kernels to check.
# Usage: scripts/verify.sh [DRAWS_A_CELL [BUILD_FOLDER]]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

build=${2:-$root/build}
install_packages build test
configure "$build" -DBUILD_TESTING=ON
compile "$build" mcsim_tests

export MCSIM_AGREEMENT_DRAWS=${1:-1000}
"$build/mcsim_tests" '[designA],[routes]' &
design_a=$!
status=0
"$build/mcsim_tests" '[designB],[others],[extremes]' || status=1
wait "$design_a" || status=1
exit "$status"
