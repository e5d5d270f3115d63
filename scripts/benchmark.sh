#!/usr/bin/env bash
# Times mcsim beside NumPy, R, pandas, its own packages and release 1.0, and prints the ratios as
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

# Release 1.0 is built by its own scripts, if the history has it.
release=8ad0249
if [[ ! -x $root/build-release/build/mcsim ]] && git -C "$root" cat-file -e "$release" 2> /dev/null; then
  mkdir -p "$root/build-release"
  git -C "$root" archive "$release" | tar -x -C "$root/build-release"
  (cd "$root/build-release" && bash -ec 'source scripts/common.sh; build_program')
fi
exec "$python" -B "$root/benchmarks/benchmark.py" "$@"
