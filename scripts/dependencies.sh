# shellcheck shell=bash
# The programs and libraries that each script needs, and how they are installed: by apt, or where
# that cannot be used, from conda-forge into build-conda/.

: "${root:?}"

packages_for() {
  case $1 in
    build) echo g++ gcc cmake ninja-build libeigen3-dev libboost-dev nlohmann-json3-dev libcli11-dev \
      libfmt-dev libreadstat-dev libfast-float-dev libxxhash-dev libsqlite3-dev libutf8proc-dev \
      zlib1g-dev ;;
    test) echo catch2 python3 python3-jsonschema libopenmpi-dev openmpi-bin texlive-latex-base \
      texlive-latex-recommended poppler-utils ;;
    lint) echo git clang-format clang-tidy shellcheck flake8 mypy r-cran-lintr ;;
    fetch) echo ca-certificates curl bzip2 xz-utils ;;
    r) echo g++ gcc make r-base-core r-cran-cpp11 ;;
    r-test) echo r-cran-{testthat,sandwich,clubsandwich,estimatr,lmtest,broom,generics,bit64,haven} \
      r-cran-{aer,car,future,knitr,mass,plm,repr,remotes} ;;
    python) echo g++ gcc make python3-{dev,pip,setuptools,wheel,venv,numpy,pandas} ;;
    python-test) echo locales python3-{pytest,statsmodels,matplotlib,joblib} ;;
    threads) echo clang libclang-rt-dev ;;
    package) echo git dpkg-dev file ;;
    windows) echo cmake ninja-build g++-mingw-w64-x86-64-posix zip ;;
    wine) echo wine wine64 unzip ;;
    emulation) echo qemu-user g++-aarch64-linux-gnu ;;
    libc++) echo clang-19 ;;
    benchmark) echo git python3-numpy python3-scipy python3-{pandas,statsmodels,threadpoolctl} \
      libopenblas0-pthread r-base-core r-cran-sandwich r-cran-estimatr \
      r-cran-clubsandwich r-cran-aer time ;;
  esac
}

# Those of run.sh and test.sh. The tests that need MPI or LaTeX are skipped without them.
conda_packages_for() {
  case $1 in
    build) echo c-compiler cxx-compiler cmake ninja eigen libboost-devel nlohmann_json cli11 fmt \
      readstat fast_float xxhash libsqlite libutf8proc zlib ;;
    test) echo catch2 python jsonschema ;;
    fetch) echo curl bzip2 xz ;;
    r) echo c-compiler cxx-compiler make r-base r-cpp11 ;;
    r-test) echo r-{testthat,sandwich,estimatr,lmtest,broom,generics,bit64,haven,aer,car,future} \
      r-{knitr,mass,plm,repr} ;;
    python) echo c-compiler cxx-compiler make python pip setuptools wheel numpy pandas ;;
    python-test) echo pytest statsmodels matplotlib-base joblib ;;
    *) return 1 ;;
  esac
}

# Sets `conda` to one of the three programs. Their shell functions do not reach a script, but these
# variables do.
find_conda() {
  for conda in micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}"; do
    ! command -v "$conda" > /dev/null || return 0
  done
  return 1
}

# need_conda REASON
need_conda() {
  find_conda && return
  echo "$1. Install micromamba, mamba or conda, and try again." >&2
  return 2
}

conda_processor() { uname -m | sed s/x86_64/64/; }

# conda_environment FOLDER PACKAGE... adds what the folder has not been asked for before.
conda_environment() {
  local folder=$1 verb=install wanted
  wanted=$({ cat "$folder/asked" 2> /dev/null || true; printf '%s\n' "${@:2}"; } | sort -u)
  [[ $wanted != "$(cat "$folder/asked" 2> /dev/null)" ]] || return 0
  echo "Installing from conda-forge into $folder: ${*:2}" >&2
  find_conda
  [[ -f $folder/asked ]] || { verb=create && rm -rf "$folder"; }
  mkdir -p "${folder%/*}"
  if ! "$conda" "$verb" --yes --prefix "$folder" --override-channels -c conda-forge "${@:2}" \
    > "$folder.log" 2>&1; then
    tail -30 "$folder.log" >&2
    return 1
  fi
  echo "$wanted" > "$folder/asked"
}

conda_tools=$root/build-conda/tools

# Makes the compilers, the libraries and Python of that environment the ones that are used.
use_conda_tools() {
  local script strict=$-
  # shellcheck disable=SC2034
  python=$conda_tools/bin/python
  export PATH=$conda_tools/bin:$PATH CONDA_PREFIX=$conda_tools CMAKE_PREFIX_PATH=$conda_tools
  set +eu
  for script in "$conda_tools"/etc/conda/activate.d/*.sh; do
    # shellcheck disable=SC1090
    [[ ! -f $script ]] || source "$script" > /dev/null
  done
  [[ $strict != *e* ]] || set -e
  [[ $strict != *u* ]] || set -u
  unset CFLAGS CXXFLAGS # conda's own would hold the code to an old processor
}

install_from_conda() {
  local group names=""
  for group in "$@"; do
    names+=" $(conda_packages_for "$group")" && continue
    echo "This needs Debian's $(packages_for "$group"); ask an administrator for them." >&2
    return 1
  done
  # shellcheck disable=SC2086
  conda_environment "$conda_tools" $names && use_conda_tools
}

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2> /dev/null) == installed ]]
}

install_by_apt() {
  local as_root=()
  echo "Installing: $*" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
    --no-install-recommends "$@" > /dev/null && return
  echo "Could not install them. Ask an administrator for: apt-get install $*" >&2
  echo "Or install micromamba, which needs no root. If you have them, set MCSIM_NO_INSTALL=1." >&2
  return 1
}

has_root() { ((EUID == 0)) || sudo -n true 2> /dev/null; }

# Installs what is missing of the named groups. MCSIM_NO_INSTALL=1 leaves the system alone, and
# MCSIM_CONDA=1 takes conda-forge even where apt would do. A checkout that has used it goes on so.
install_packages() {
  local group package missing=""
  [[ -z ${MCSIM_NO_INSTALL:-} ]] || return 0
  if [[ -n ${MCSIM_CONDA:-} || -f $conda_tools/asked ]]; then
    need_conda "The tools come from conda-forge" && install_from_conda "$@"
    return
  fi
  for group in "$@"; do
    for package in $(packages_for "$group"); do is_installed "$package" || missing+=" $package"; done
  done
  if has_root && command -v apt-get > /dev/null; then
    command -v gnuplot > /dev/null || missing+=" gnuplot-nox"
  elif [[ -n $missing ]] && find_conda; then
    install_from_conda "$@"
    return
  elif ! command -v apt-get > /dev/null; then
    echo "Without apt, install micromamba, or your system's versions of these Debian packages:$missing" >&2
    echo "Set MCSIM_NO_INSTALL=1 to hide this." >&2
    return 0
  fi
  # shellcheck disable=SC2086
  [[ -z $missing ]] || install_by_apt $missing
}
