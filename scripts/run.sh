#!/usr/bin/env bash
# Installs what is missing, builds into build/, and runs mcsim with these arguments.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

build_program
exec "$root/build/mcsim" "$@"
