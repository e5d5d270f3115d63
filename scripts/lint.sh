#!/usr/bin/env bash
# The formatter, the linters, Python's type checker and the check of the layers.
# Needs a configured build/ with the tests.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages lint r r-test python
cd "$root"
files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.c' '*.h' '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
files '*.sh' '*.bash' '*.slurm' '*/configure*' .ci/run | xargs -0 shellcheck --external-sources
files '*.py' | xargs -0 "$python" -m flake8
"$python" -m mypy --strict --ignore-missing-imports --cache-dir build/mypy benchmarks scripts \
  setup.py bindings/python/mcsim examples
# The package's functions and the tests' helpers are defined first, so that lintr knows them.
files '*.R' | xargs -0 Rscript -e '
  library(testthat)
  for (file in Sys.glob(c("bindings/r/R/*.R", "bindings/r/tests/testthat/helper-*"))) source(file)
  c_are_single_numbers <- c_seed_generator <- NULL # from NAMESPACE
  lints <- unlist(lapply(commandArgs(TRUE), lintr::lint), recursive = FALSE)
  for (one in lints) print(one)
  quit(status = length(lints) > 0)'
"$python" scripts/check_layers.py
if files '*.cpp' '*.hpp' | xargs -0 grep -nE 'Eigen::(all|last)\b'; then
  echo "Eigen 5 has moved these names; write Eigen::seqN." >&2
  exit 1
fi

# Most of clang-tidy's time goes on the libraries' headers, so it reads each target as one unit.
# The unit lies beside the compiler's own, from which clang-tidy takes the flags.
units=()
for part in sim tests core; do
  units+=("build/$part/CMakeFiles/mcsim_$part.dir/Unity/whole.cxx")
  files "$part/*/*.cpp" ':!core/simd' | xargs -0 printf '#include "%s"\n' > "${units[-1]}"
done
tidy=(clang-tidy --quiet --config-file=.clang-tidy --extra-arg=-Wno-unknown-warning-option
  --header-filter="^$root/(core|sim|system|tests|examples|benchmarks)/")
without_counts() { grep -v 'warnings\? generated' || true; }
printf '%s\n' "${units[@]}" core/simd/*.cpp build/system/CMakeFiles/*/Unity/*.cxx sim/main.cpp \
  tests/{main,wide_kernels}.cpp examples/*.cpp benchmarks/*.cpp |
  xargs -n 1 -P "$(nproc)" "${tidy[@]}" -p build 2>&1 | without_counts

# The packages have builds of their own, so their flags are given here.
flags=(-std=c++20 -I "$root" -I "$root/core/include" -I "$root/sim/include" -isystem /usr/include/eigen3
  -isystem "$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')"
  -isystem "$(Rscript -e 'cat(R.home("include"))')"
  -isystem "$(Rscript -e 'cat(system.file("include", package = "cpp11"))')")
files 'bindings/*.cpp' | xargs -0 -P "$(nproc)" -I {} "${tidy[@]}" {} -- "${flags[@]}" 2>&1 |
  without_counts
echo "Lint passed."
