#!/usr/bin/env bash
# The slow checks of other processors, systems and toolchains, from Debian on x86-64. It needs
# micromamba, mamba or conda, and "unprivileged" needs root.
# Usage: scripts/check_platforms.sh [processors] [arm] [libcxx] [windows] [python] [r] [unprivileged]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
work=$root/build-conda
# shellcheck source=scripts/conda.sh
source "$root/scripts/conda.sh"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# unit_tests COMMAND..., but for those that `left_out` names. The last test changes the registry, so
# it needs a process of its own.
unit_tests() {
  "$@" '[clusters]' &
  "$@" "~[clusters]~[registered]${left_out:-}"
  wait $!
  "$@" '[registered]'
}

# results FOLDER [LAUNCHER...]: each route to M, in a study and in a fit.
results() {
  local folder=$scratch/$1 program=("${@:2}" "$root/build-portable/mcsim")
  "${program[@]}" designA --replications 3 --set q=1,211,631 --threads 1 --out "$folder" \
    --no-figures --quiet > /dev/null
  "${program[@]}" export "$folder" > "$folder/results"
  "${program[@]}" fit "$scratch/links.csv" 'y ~ x + poly(w, 20) | person + firm' --format json \
    --estimators HC1,HC3,KSS >> "$folder/results"
}

# Under emulation, a processor without AVX and one with AVX2 must each choose their kernels, and give
# the bytes that those give here.
check_processors() {
  local pair processor kernels
  install_packages emulation
  build_portable_program
  awk 'BEGIN {
    print "person,firm,x,w,y"
    for (i = 0; i < 9000; i++) print int(i / 3) "," int(i / 6 + 4 * rand()) "," rand() "," rand() "," rand()
  }' > "$scratch/links.csv"
  for pair in Nehalem:baseline Haswell:avx2; do
    processor=${pair%:*} kernels=${pair#*:}
    results "$processor" env -u MCSIM_KERNELS qemu-x86_64 -cpu "$processor" 2> "$scratch/log" ||
      { cat "$scratch/log"; return 1; }
    grep -q "\"kernels\": \"$kernels\"" "$scratch/$processor/run.json"
    results "$kernels" env "MCSIM_KERNELS=$kernels"
    cmp "$scratch/$processor/results" "$scratch/$kernels/results"
    echo "$processor chooses $kernels, and gives the same bytes."
  done
}

check_arm() {
  local build=$root/build-arm emulator=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
  install_packages fetch emulation
  configure "$build" --toolchain "$root/cmake/ForArm.cmake" -DMCSIM_WERROR=ON
  compile "$build" mcsim mcsim_tests
  echo -n "NEON's fused products in the kernels: "
  aarch64-linux-gnu-objdump -d "$build"/core/CMakeFiles/*/simd/baseline.cpp.o | grep -c 'fmla.*\.2d'
  "${emulator[@]}" "$build/mcsim" panel --replications 3 --out "$scratch/arm" --quiet > /dev/null
  grep '"kernels": "neon"' "$scratch/arm/run.json"
  # That one inverts a matrix of order 7,500, which would take the emulator an hour.
  left_out='~[huge]' unit_tests "${emulator[@]}" "$build/mcsim_tests"
}

# As near to macOS as Linux comes: Clang, libc++, no OpenMP, and threads with 512 KB of stack.
check_libcxx() {
  local build=$root/build-libcxx llvm package flags
  install_packages fetch libc++ test
  # It is only unpacked, since installing it would remove that of the default Clang.
  llvm=$build/llvm/usr/lib/llvm-19
  if [[ ! -d $llvm ]]; then
    (cd "$scratch" && apt-get download -qq libc++{,abi}{-19-dev,1-19} libunwind-19{,-dev})
    mkdir -p "$build"
    for package in "$scratch"/*.deb; do dpkg-deb --extract "$package" "$build/llvm"; done
  fi
  flags=(-stdlib=libc++ -nostdinc++ -isystem "$llvm/include/c++/v1" -L "$llvm/lib"
    "-Wl,--disable-new-dtags,-rpath,$llvm/lib" -Wno-unused-command-line-argument)
  configure "$build" -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_CXX_FLAGS="${flags[*]}" \
    -DMCSIM_FETCH=ON -DMCSIM_PORTABLE=ON -DMCSIM_MPI=OFF -DPython3_EXECUTABLE="$python"
  compile "$build"
  ldd "$build/mcsim" > "$scratch/libraries"
  grep 'libc++\.' "$scratch/libraries"
  if grep -E 'omp\.so|stdc' "$scratch/libraries"; then return 1; fi
  (ulimit -s 512 && unit_tests "$build/mcsim_tests")
  ctest --test-dir "$build" --output-on-failure --parallel 2 -R 'program.(long_runs|studies|fit|audit)$'
}

check_windows() {
  local folder=$work/windows-tests
  install_packages wine
  export WINEPREFIX=$work/wine WINEDEBUG=-all LC_ALL=C.UTF-8
  "$root/scripts/package.sh" windows > /dev/null
  compile "$root/build-windows" mcsim_tests
  wineboot --init 2> /dev/null
  unit_tests wine "$root/build-windows/mcsim_tests.exe"

  unzip -qj "$root"/build-package/mcsim-*-windows-x86_64.zip '*/mcsim.exe' -d "$scratch/alone"
  export MCSIM_EXE=$scratch/alone/mcsim.exe
  (cd "$root/tests/program" && "$python" -B -m unittest -v under_wine)

  CONDA_SUBDIR=win-64 conda_environment "$folder" python numpy pandas joblib pytest
  unzip -q "$root"/build-package/mcsim-*win_amd64.whl -d "$scratch/wheel"
  # conda puts the packages that are the same on all platforms where Linux would look for them.
  cd "$root/bindings/python/tests"
  WINEDLLOVERRIDES=ucrtbase=n,b WINEPATH=$(winepath -w "$folder/Library/bin") \
    PYTHONPATH="$(winepath -w "$scratch/wheel");$(winepath -w "$folder"/lib/python3.??/site-packages)" \
    MCSIM_PROGRAM=$(winepath -w "$MCSIM_EXE") \
    wine "$folder/python.exe" -B -m pytest -q -p no:cacheprovider < <(true) 2>&1 | cat # it needs pipes
}

# One wheel in the oldest Python and in a new one, which have no compiler; and the source distribution.
check_python() {
  local version
  "$root/scripts/package.sh" python > /dev/null
  environment audit auditwheel
  "$work/audit/bin/auditwheel" show "$(own_wheel)" | tr -d '\n' |
    grep -o 'following platform tag: *"manylinux_2_17[^"]*"'
  for version in 3.9 3.13; do
    environment "python$version" "python=$version" pip numpy pandas
    install_in_python "python$version"
    "$work/python$version/bin/python" -c 'import mcsim; print(mcsim.run("designA", 5).summary.shape)'
    environment "python$version" pytest statsmodels matplotlib-base joblib
    test_in_python "python$version"
  done
  "$python" -m venv --system-site-packages "$scratch/venv"
  "$scratch/venv/bin/pip" install --quiet --no-build-isolation --no-index \
    "$root"/build-package/mcsim-*.tar.gz
  "$scratch/venv/bin/python" -c 'import mcsim; print(mcsim.run("designA", 5).summary.shape)'
}

check_r() {
  install_packages r r-test
  "$root/scripts/package.sh" r > /dev/null
  tar -tvzf "$root"/build-package/mcsim_*.tar.gz > "$scratch/files"
  if grep -iE '^l|cmake' "$scratch/files"; then return 1; fi
  check_r_package R "$scratch" --as-cran
  "$root/scripts/check_install.sh" r
}

# The README's two commands, by a user who can install nothing, where no library is installed.
check_unprivileged() {
  local home=$scratch/home
  chmod 755 "$scratch"
  mkdir -p "$home/bin"
  git clone --quiet "$root" "$home/mcsim"
  cp "$(command -v "$conda")" "$home/bin"
  printf '#!/bin/sh\nexit 1\n' | tee "$home"/bin/{dpkg-query,sudo} > /dev/null
  chmod +x "$home"/bin/*
  chown -R nobody "$home"
  cd "$home/mcsim"
  setpriv --reuid nobody --regid nogroup --clear-groups \
    env -u MAMBA_ROOT_PREFIX -u MCSIM_PROGRAM HOME="$home" PATH="$home/bin:/usr/bin:/bin" bash -ec '
      scripts/run.sh designA --replications 200 --out ~/run
      scripts/test.sh'
  ldd build/mcsim | grep 'build-conda/tools/lib/libreadstat'
}

build_program
(($# > 0)) || set -- processors arm libcxx windows python r unprivileged
for part in "$@"; do
  echo "== $part (at $SECONDS s)"
  ("check_$part")
done
echo "The platforms passed: $*"
