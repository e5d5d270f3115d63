# shellcheck shell=bash
# Shared by the checks that take R or Python from conda-forge. Each sets `work`, the folder for its
# environments, and then sources this.

: "${root:?}" "${work:?}"
need_conda "This check takes programs from conda-forge"
mkdir -p "$work"
export MCSIM_PROGRAM=$root/build/mcsim MCSIM_SOURCE=$root

# environment NAME PACKAGE...
environment() { conda_environment "$work/$1" "${@:2}"; }

# As 4.5, from a build's name such as r45h3697838_0.
newest_r_with() {
  micromamba search --override-channels -c conda-forge "$1" |
    sed -nE 's/.* r([0-9])([0-9])h.*/\1.\2/p' | sort -V | tail -1
}

# r_test_environment NAME PACKAGE... has what the R package's tests need, and those packages.
r_test_environment() {
  install_packages r r-test
  environment "$@" r-{cpp11,testthat,sandwich,estimatr,lmtest,broom,generics,bit64,haven,knitr} \
    r-{aer,mass,repr,car,future} "r-base=$(newest_r_with r-testthat)"
  # It has no compiled code, and conda-forge lacks it.
  mkdir -p "$work/$1-library"
  ln -sfn "$(Rscript -e 'cat(find.package("clubSandwich"))')" "$work/$1-library/clubSandwich"
}

# check_in_r ENVIRONMENT [OPTION...]. Only the warning of the licence may remain.
check_in_r() {
  local r=$work/$1/bin/R log=$work/$1-check/mcsim.Rcheck/00check.log
  "$r" --version | head -1
  mkdir -p "$work/$1-check"
  PATH=$work/$1/bin:$PATH R_LIBS=$work/$1-library \
    check_r_package "$r" "$work/$1-check" "${@:2}" > "$work/$1.log" 2>&1 ||
    { tail -60 "$work/$1.log"; return 1; }
  grep '^Status' "$log"
  grep '^\[ FAIL' "$work/$1.log" || true
}

# The wheel of scripts/package.sh python.
install_in_python() {
  "$work/$1/bin/python" --version
  "$work/$1/bin/python" -m pip install --quiet --force-reinstall --no-deps --no-index \
    --root-user-action=ignore "$(own_wheel)"
}

test_in_python() (
  cd "$root/bindings/python/tests" && "$work/$1/bin/python" -B -m pytest -q -p no:cacheprovider
)
