#!/usr/bin/env bash
# Builds a Debian package that runs on any processor of this architecture, in build-package/.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages build package
configure "$root/build-package" -DMCSIM_PORTABLE=ON -DBUILD_TESTING=OFF -DCMAKE_INSTALL_PREFIX=/usr
compile "$root/build-package"
cd "$root/build-package"
cpack
