#!/usr/bin/env bash
# Builds a package in build-package/, which runs on any processor of its architecture.
# Usage: scripts/package.sh [deb | r | python | wheel | windows]      (default: deb)
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

package_deb() {
  install_packages build package
  configure "$PWD" -DMCSIM_PORTABLE=ON -DBUILD_TESTING=OFF -DCMAKE_INSTALL_PREFIX=/usr
  compile "$PWD"
  cpack
}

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

# setuptools FUNCTION [OPTION...] builds here, by a function of setuptools.build_meta.
setuptools() (
  cd "$root" && rm -rf build-python
  "$python" -W ignore -c '
import sys
from setuptools import build_meta
getattr(build_meta, sys.argv[1])("build-package", {"--build-option": sys.argv[2:]})' "$@"
)

# With conda-forge's compiler the wheel serves every Linux from glibc 2.17 on, and with the system's
# those that are no older than this one. It holds the C++ library either way.
linux_wheel() (
  local glibc tools=$root/build-conda/manylinux
  glibc=$(getconf GNU_LIBC_VERSION | cut -d' ' -f2)
  if [[ -z ${MCSIM_OBJECTS:-} ]] && find_conda; then
    glibc=2.17
    conda_environment "$tools" "gxx_linux-$(conda_processor)=14" "sysroot_linux-$(conda_processor)=$glibc" \
      python=3.9
    CC=$(echo "$tools"/bin/*-conda-linux-gnu-gcc) CXX=$(echo "$tools"/bin/*-conda-linux-gnu-g++)
    export CC CXX MCSIM_PYTHON_HEADERS=$tools/include/python3.9
  fi
  LDFLAGS="-static-libstdc++ -static-libgcc" \
    setuptools build_wheel --plat-name "manylinux_${glibc/./_}_$(uname -m)"
)

package_wheel() {
  install_packages fetch python
  rm -f mcsim-*{linux,macosx}*.whl
  if [[ $(uname) == Linux ]]; then linux_wheel; else setuptools build_wheel; fi
}

package_python() {
  package_wheel
  rm -f mcsim-*.tar.gz
  setuptools build_sdist > /dev/null
}

windows_program() {
  local name
  configure "$root/build-windows" --toolchain "$root/cmake/ForWindows.cmake"
  compile "$root/build-windows" mcsim
  name=mcsim-$(version)-windows-x86_64
  mkdir "$name"
  x86_64-w64-mingw32-strip -o "$name/mcsim.exe" "$root/build-windows/mcsim.exe"
  cp -R "$root"/{README.md,docs,configs,schema} "$root/build-libraries/notices" "$name"
  cp "$MCSIM_RUNTIME_NOTICE" "$name/notices/mingw-w64"
  zip -qr "$name.zip" "$name"
  rm -r "$name"
}

package_windows() {
  install_packages fetch python windows
  need_conda "The wheel for Windows takes Python's headers from conda-forge"
  rm -rf mcsim-*-windows-x86_64* mcsim-*win_amd64.whl
  export MCSIM_RUNTIME_NOTICE=/usr/share/doc/mingw-w64-common/copyright
  windows_program
  CONDA_SUBDIR=win-64 conda_environment "$root/build-conda/windows-headers" python=3.9
  MCSIM_PYTHON_HEADERS=$root/build-conda/windows-headers/include _PYTHON_HOST_PLATFORM=win-amd64 \
    CC=x86_64-w64-mingw32-gcc-posix CXX=x86_64-w64-mingw32-g++-posix AR=x86_64-w64-mingw32-ar \
    setuptools build_wheel
}

mkdir -p "$root/build-package"
cd "$root/build-package"
case ${1:-deb} in
  deb | r | python | wheel | windows) "package_${1:-deb}" ;;
  *)
    echo "There is no package '$1'; choose from deb, r, python, wheel and windows." >&2
    exit 2
    ;;
esac
