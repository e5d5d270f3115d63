#!/usr/bin/env bash
# The formatter, the linters and Python's type checker. Needs a configured build/ with the tests.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages lint
cd "$root"
files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
files '*.sh' '*.bash' '*.slurm' .ci/run | xargs -0 shellcheck --external-sources
files '*.py' | xargs -0 "$python" -m flake8
"$python" -m mypy --strict --ignore-missing-imports --cache-dir build/mypy benchmarks

# clang-tidy reads each folder as the one unit that the compiler sees.
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build --quiet --config-file=.clang-tidy \
    --header-filter="^$root/(core|sim|tests|examples|benchmarks)/" \
    --extra-arg=-Wno-unknown-warning-option 2>&1 | { grep -v 'warnings\? generated' || true; }
echo "Lint passed."
