#!/usr/bin/env bash
# The formatter, the linters, Python's type checker and the check of the layers.
# Needs a configured build/ with the tests.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages lint
cd "$root"
files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.c' '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
files '*.sh' '*.bash' '*.slurm' .ci/run | xargs -0 shellcheck --external-sources
files '*.py' | xargs -0 "$python" -m flake8
"$python" -m mypy --strict --ignore-missing-imports --cache-dir build/mypy benchmarks scripts
"$python" scripts/check_layers.py

# Most of clang-tidy's time goes on the libraries' headers, so it reads each target as one unit.
# The unit lies beside the compiler's own, from which clang-tidy takes the flags.
units=()
for part in sim tests core; do
  units+=("build/$part/CMakeFiles/mcsim_$part.dir/Unity/whole.cxx")
  files "$part/*/*.cpp" ':!core/simd' | xargs -0 printf '#include "%s"\n' > "${units[-1]}"
done
printf '%s\n' "${units[@]}" core/simd/*.cpp sim/main.cpp tests/main.cpp examples/*.cpp benchmarks/*.cpp |
  xargs -n 1 -P "$(nproc)" clang-tidy -p build --quiet --config-file=.clang-tidy \
    --header-filter="^$root/(core|sim|tests|examples|benchmarks)/" \
    --extra-arg=-Wno-unknown-warning-option 2>&1 | { grep -v 'warnings\? generated' || true; }
echo "Lint passed."
