#!/usr/bin/env bash
# Builds a package in build-package/, which runs on any processor of this architecture.
# Usage: scripts/package.sh [deb | r | python]      (default: deb)
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

package_r() {
  install_packages fetch r
  rm -rf mcsim_*.tar.gz r-source
  cp -R "$root/bindings/r" r-source
  rm -rf r-source/{configure,configure.win,.Rbuildignore} r-source/src/mcsim*
  "$root/scripts/gather.sh" r-source/src/mcsim
  mkdir -p r-source/inst
  mv r-source/src/mcsim/NOTICES r-source/inst/COPYRIGHTS
  R CMD build r-source
  rm -rf r-source
}

mkdir -p "$root/build-package"
cd "$root/build-package"
case ${1:-deb} in
  deb)
    install_packages build package
    configure "$PWD" -DMCSIM_PORTABLE=ON -DBUILD_TESTING=OFF -DCMAKE_INSTALL_PREFIX=/usr
    compile "$PWD"
    cpack
    ;;
  r)
    package_r
    ;;
  python)
    install_packages build python
    rm -rf mcsim-*.whl "$root"/build-python/lib*
    "$python" -m pip wheel --no-build-isolation --no-deps --no-index "$root"
    ;;
  *)
    echo "There is no package '$1'; choose from deb, r and python." >&2
    exit 2
    ;;
esac
