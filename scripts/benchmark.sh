#!/usr/bin/env bash
# Times mcsim beside NumPy, R, pandas, its own packages and its releases, and prints the ratios as
# Markdown. Let nothing else run meanwhile.
# Table 4 and mc_vcov are timed only if wagepan.csv is given.
# Usage: scripts/benchmark.sh [WAGEPAN.CSV] [--rounds N] [--only PART,...]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages build test benchmark r python
configure "$root/build" -DBUILD_TESTING=ON
compile "$root/build" mcsim mcsim_stages mcsim_kernels
build_portable_program

unpack_python_package >&2
"$root/scripts/package.sh" r >&2
mkdir -p "$root/build-package/library"
R CMD INSTALL --library="$root/build-package/library" "$root"/build-package/mcsim_*.tar.gz >&2

# A release is built by its own scripts, if the history has it. build_release COMMIT FOLDER
build_release() {
  [[ ! -x $2/build/mcsim ]] && git -C "$root" cat-file -e "$1" 2> /dev/null || return 0
  mkdir -p "$2"
  git -C "$root" archive "$1" | tar -x -C "$2"
  (cd "$2" && bash -ec 'source scripts/common.sh; build_program')
}

# Debian has no fixest.
if find_conda; then conda_environment "$root/build-fixest" r-base r-fixest; fi

build_release 8ad0249 "$root/build-release"
build_release 1dfd108 "$root/build-release-2"
exec "$python" -B "$root/benchmarks/benchmark.py" "$@"
