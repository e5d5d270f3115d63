#!/usr/bin/env bash
# Checks, from outside the checkout, the ways in which mcsim reaches its users.
# Usage: scripts/check_install.sh [tree] [git] [package] [r] [python]
# The default is the first three. Nothing of mcsim is installed on the system. "git", "r" and "python"
# take it from a git URL, and so see only what is committed.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

check_prefix() {
  local prefix=$1 file
  for file in man/man1/mcsim.1 bash-completion/completions/mcsim mcsim/schema/config.schema.json; do
    test -s "$prefix/share/$file"
  done
  "$prefix/bin/mcsim" designA --replications 200 --set q=71,351 --out run --fresh --quiet > /dev/null
  "$prefix/bin/mcsim" compare run "$prefix/share/mcsim/configs/reference/jochmans2022.csv" | tail -1
}

# check_consumer SOURCE BUILD [CMAKE OPTION...]: the examples, with no flags of their own.
check_consumer() {
  local source=$1 build=$2
  shift 2
  cmake -S "$source" -B "$build" -G Ninja "$@" > /dev/null
  compile "$build" hca_from_matrices {clusters,instruments}_from_matrices own_design own_method \
    2> "$build.log" || { cat "$build.log"; return 1; }
  "$build/hca_from_matrices"
  "$build/clusters_from_matrices"
  "$build/instruments_from_matrices"
  "$build/own_design" "$root/examples/own_design.json" --out "$build/run" --quiet | grep HC2.5
  "$build/own_method" "$root/examples/own_method.json" --out "$build/own" --quiet | grep FWLS
}

check_missing_libraries() {
  local message
  message=$(! cmake -S "$root" -B lacking -DCMAKE_DISABLE_FIND_PACKAGE_{fmt,ZLIB}=ON \
    -DMCSIM_XXHASH_LIBRARY= 2>&1)
  [[ $message == *libfmt-dev*zlib1g-dev*libxxhash-dev* ]]
}

# As with Debian's openmpi-bin alone, whose wrapper names headers that are not there.
check_broken_mpi() {
  cat > mpicxx << 'END'
#!/bin/sh
case $1 in -showme:compile) echo -I/absent/include ;; -showme:link) echo -lm ;; esac
END
  chmod +x mpicxx
  configure half-mpi -DBUILD_TESTING=OFF -DMPI_CXX_COMPILER="$PWD/mpicxx"
  grep -q 'MCSIM_HAS_MPI 0' half-mpi/sim/generated/build_info.hpp
}

check_tree() {
  check_missing_libraries
  check_broken_mpi
  build_program
  cmake --install "$root/build" --prefix "$scratch/tree" > /dev/null
  check_prefix "$scratch/tree"
  check_consumer "$scratch/tree/share/mcsim/examples" by-tree -DCMAKE_PREFIX_PATH="$scratch/tree"
}

check_git() {
  mkdir consumer
  cp "$root"/examples/*.cpp consumer
  cat > consumer/CMakeLists.txt << END
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)
include(FetchContent)
FetchContent_Declare(mcsim GIT_REPOSITORY "file://$root" GIT_TAG $(git -C "$root" rev-parse HEAD))
FetchContent_MakeAvailable(mcsim)
END
  grep -E '^(add_executable|target_link)' "$root/examples/CMakeLists.txt" >> consumer/CMakeLists.txt
  check_consumer consumer by-git
}

check_package() {
  local package
  "$root/scripts/package.sh" > /dev/null
  package=$(echo "$root"/build-package/mcsim_*.deb)
  dpkg-deb --field "$package" Depends | grep libreadstat
  apt-get install --simulate "$package" > /dev/null
  dpkg-deb --extract "$package" unpacked
  check_prefix "$scratch/unpacked/usr"
  if grep -q march=native run/run.json; then
    echo "The package is not portable." >&2
    return 1
  fi
  check_consumer unpacked/usr/share/mcsim/examples by-package -DCMAKE_PREFIX_PATH="$scratch/unpacked/usr"
}

check_r() {
  install_packages r r-test
  mkdir library
  R_LIBS=$PWD/library Rscript -e '
    remotes::install_git(commandArgs(TRUE), subdir = "bindings/r", upgrade = "never", quiet = TRUE,
                         dependencies = FALSE)
    library(mcsim, lib.loc = "library")
    as.data.frame(mc_run("designA", replications = 5))[1:2, 1:5]' "file://$root"
}

check_python() {
  install_packages python python-test
  "$python" -m venv --system-site-packages environment
  environment/bin/pip install --quiet --no-build-isolation --no-index "git+file://$root"
  environment/bin/python -c 'import mcsim; print(mcsim.run("designA", 5).summary.iloc[:2, :5])'
}

install_packages build package
cd "$scratch"
(($# > 0)) || set -- tree git package
for way in "$@"; do
  echo "== $way"
  "check_$way"
done
echo "The installation checks passed: $*"
