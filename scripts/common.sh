# shellcheck shell=bash
# Shared by the scripts: the packages that each needs, and the build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Debian's Python modules belong to Debian's interpreter, which may not be first on the PATH.
python=$(command -v /usr/bin/python3 || echo python3)

packages_for() {
  case $1 in
    build) echo g++ gcc cmake ninja-build libeigen3-dev libboost-dev nlohmann-json3-dev libcli11-dev \
      libfmt-dev libreadstat-dev libfast-float-dev \
      libxxhash-dev libsqlite3-dev libutf8proc-dev zlib1g-dev ;;
    test) echo catch2 python3 python3-jsonschema libopenmpi-dev openmpi-bin texlive-latex-base \
      texlive-latex-recommended ;;
    lint) echo git clang-format clang-tidy shellcheck flake8 mypy r-cran-lintr ;;
    fetch) echo ca-certificates curl bzip2 xz-utils ;;
    r) echo g++ gcc make r-base-core r-cran-cpp11 ;;
    r-test) echo r-cran-{testthat,sandwich,clubsandwich,estimatr,lmtest,broom,generics,bit64,haven} \
      r-cran-{aer,car,future,knitr,mass,plm,repr,remotes} ;;
    python) echo make pybind11-dev python3-{dev,pip,setuptools,wheel,venv,numpy,pandas} ;;
    python-test) echo locales python3-{pytest,statsmodels,matplotlib,joblib} ;;
    threads) echo clang libclang-rt-dev ;;
    package) echo git dpkg-dev file ;;
    emulation) echo qemu-user g++-aarch64-linux-gnu ;;
    libc++) echo clang-19 ;;
    benchmark) echo git python3-numpy python3-scipy python3-{pandas,statsmodels,threadpoolctl} \
      libopenblas0-pthread r-base-core r-cran-sandwich r-cran-estimatr \
      r-cran-clubsandwich r-cran-aer time ;;
  esac
}

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2> /dev/null) == installed ]]
}

# Installs what is missing of the named groups. MCSIM_NO_INSTALL=1 leaves the system alone.
install_packages() {
  local group package missing=() as_root=()
  [[ -z ${MCSIM_NO_INSTALL:-} ]] || return 0
  if ! command -v apt-get > /dev/null; then
    echo "Without apt, install your system's versions of these Debian packages, if they are missing:" >&2
    for group in "$@"; do packages_for "$group" >&2; done
    echo "and gnuplot for figures. Set MCSIM_NO_INSTALL=1 to hide this." >&2
    return 0
  fi
  for group in "$@"; do
    for package in $(packages_for "$group"); do is_installed "$package" || missing+=("$package"); done
  done
  command -v gnuplot > /dev/null || missing+=(gnuplot-nox)
  ((${#missing[@]} > 0)) || return 0

  echo "Installing: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2 || true
  if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
    --no-install-recommends "${missing[@]}" > /dev/null; then
    echo "Could not install them. Ask an administrator for: apt-get install ${missing[*]}" >&2
    echo "If you have them from elsewhere, set MCSIM_NO_INSTALL=1." >&2
    return 1
  fi
}

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1 generator=()
  shift
  if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja > /dev/null; then generator=(-G Ninja); fi
  cmake -S "$root" -B "$folder" "${generator[@]}" --no-warn-unused-cli \
    -DPython3_EXECUTABLE="$python" "$@" > /dev/null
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

# Builds the wheel, and unpacks it in build-package/python.
unpack_python_package() {
  "$root/scripts/package.sh" python
  rm -rf "$root/build-package/python"
  "$python" -m pip install --quiet --no-deps --no-index --root-user-action=ignore \
    --target "$root/build-package/python" "$root"/build-package/mcsim-*.whl
}

# check_r_package R FOLDER [OPTION...] runs the built package's tests and examples by R CMD check.
# Only its warning of the licence may remain.
check_r_package() (
  local log=mcsim.Rcheck/00check.log tests=mcsim.Rcheck/tests/testthat.Rout
  cd "$2" || exit
  # An empty repository, so that the check needs no network.
  mkdir -p repository/src/contrib
  touch repository/src/contrib/PACKAGES
  echo "options(repos = c(CRAN = 'file:repository'))" > repository/profile
  # A test interrupts R, which a job in the background would otherwise ignore.
  env --default-signal=INT _R_CHECK_FORCE_SUGGESTS_=false \
    R_PROFILE_USER="$PWD/repository/profile" _R_CHECK_TESTS_NLINES_=0 \
    "$1" CMD check --no-manual "${@:3}" "$root"/build-package/mcsim_*.tar.gz ||
    { grep -q '^\* DONE' mcsim.Rcheck/00install.out || cat mcsim.Rcheck/00install.out; exit 1; }
  [[ ! -f $tests ]] || grep '^\[ FAIL' "$tests" | tail -1
  grep -q '^Status: 1 WARNING' "$log" &&
    grep -A1 'DESCRIPTION meta-information ... WARNING' "$log" | grep -q 'Non-standard license'
)
