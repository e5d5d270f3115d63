# shellcheck shell=bash
# Shared by the scripts: the build, and the packages that it needs.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Debian's Python modules belong to Debian's interpreter, which may not be first on the PATH.
python=$(command -v /usr/bin/python3 || echo python3)

# shellcheck source=scripts/dependencies.sh
source "$root/scripts/dependencies.sh"

version() { sed -n 's/^Version: //p' "$root/bindings/r/DESCRIPTION"; }

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1 generator=()
  shift
  # CMake cannot change a folder's compiler, as it must once the tools come from conda-forge.
  if [[ ${CONDA_PREFIX:-} == "$conda_tools" ]] && ! grep -qsF "$conda_tools" "$folder/CMakeCache.txt"; then
    rm -rf "$folder"/CMake{Cache.txt,Files}
  fi
  if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja > /dev/null; then generator=(-G Ninja); fi
  cmake -S "$root" -B "$folder" ${generator[@]+"${generator[@]}"} "$@" > /dev/null
}

# compile FOLDER [TARGET...]. A compiler takes up to 1.5 GB, so memory limits the jobs too.
compile() {
  local folder=$1 jobs memory
  shift
  jobs=$(nproc 2> /dev/null || getconf _NPROCESSORS_ONLN)
  memory=$(awk '/^MemTotal/ {print int($2 / 1500000)}' /proc/meminfo 2> /dev/null || echo "$jobs")
  ((memory >= jobs)) || jobs=$((memory > 0 ? memory : 1))
  cmake --build "$folder" --parallel "$jobs" --target "${@:-all}" | { grep -v '^ninja: no work' || true; } >&2
}

# Runs a command with addresses that are not random, as the sanitizers need.
with_fixed_addresses() {
  local fixed=(setarch "$(uname -m)" -R)
  "${fixed[@]}" true 2> /dev/null || fixed=()
  "${fixed[@]}" "$@"
}

# Brings build/mcsim up to date.
build_program() {
  install_packages build
  [[ -f $root/build/build.ninja || -f $root/build/Makefile ]] || configure "$root/build" -DBUILD_TESTING=OFF
  compile "$root/build" mcsim
}

# The same for build-portable/mcsim.
build_portable_program() {
  install_packages build
  configure "$root/build-portable" -DMCSIM_PORTABLE=ON -DBUILD_TESTING=OFF
  compile "$root/build-portable" mcsim
}

own_wheel() { find "$root/build-package" -maxdepth 1 -name 'mcsim-*.whl' ! -name '*win_amd64*'; }

# Builds the wheel, and unpacks it in build-package/python.
unpack_python_package() {
  "$root/scripts/package.sh" wheel
  rm -rf "$root/build-package/python"
  "$python" -m pip install --quiet --no-deps --no-index --root-user-action=ignore \
    --target "$root/build-package/python" "$(own_wheel)"
}

# check_r_package R FOLDER [OPTION...] runs the built package's tests and examples by R CMD check.
# Only its warning of the licence may remain.
check_r_package() (
  local log=mcsim.Rcheck/00check.log tests=mcsim.Rcheck/tests/testthat.Rout
  cd "$2" || exit
  # An empty repository, so that the check needs no network.
  mkdir -p repository/{src/contrib,web/packages}
  "$1" -s -e 'saveRDS(cbind(Package = "", Maintainer = ""), "repository/web/packages/packages.rds")'
  touch repository/src/contrib/PACKAGES
  echo "options(repos = c(CRAN = 'file://$PWD/repository'))" > repository/profile
  # A test interrupts R, which a job in the background would otherwise ignore.
  env --default-signal=INT _R_CHECK_FORCE_SUGGESTS_=false _R_CHECK_CRAN_INCOMING_REMOTE_=false \
    R_PROFILE_USER="$PWD/repository/profile" _R_CHECK_TESTS_NLINES_=0 \
    "$1" CMD check --no-manual "${@:3}" "$root"/build-package/mcsim_*.tar.gz ||
    { grep -q '^\* DONE' mcsim.Rcheck/00install.out || cat mcsim.Rcheck/00install.out; exit 1; }
  [[ ! -f $tests ]] || grep '^\[ FAIL' "$tests" | tail -1
  grep -q '^Status: 1 WARNING' "$log" &&
    grep -A1 'DESCRIPTION meta-information ... WARNING' "$log" | grep -q 'Non-standard license'
)
