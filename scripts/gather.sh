#!/usr/bin/env bash
# Usage: scripts/gather.sh FOLDER
# Fills a new folder with all that the R or the Python package compiles: mcsim's sources, the parts
# of its libraries that they use, their notices, and a makefile.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
libraries=$root/build-libraries
export LC_ALL=C
bash "$root/scripts/fetch_libraries.sh"
mkdir "$1"
cd "$1"

# edit SCRIPT FILE..., by sed. Its own option for that differs between systems.
edit() {
  local file
  for file in "${@:2}"; do sed -E "$1" "$file" > edited && mv edited "$file"; done
}

# copy FROM TO takes the files that the input names.
copy() { (cd "$1" && tar -cf - -T -) | (mkdir -p "$2" && cd "$2" && tar -xf -); }

# CRAN allows no pragma that hides a warning, no use of the standard streams, and only 5 MB.
suit_cran() {
  local pragma='^[[:space:]]*#[[:space:]]*pragma (GCC|clang) diagnostic ignored.*' file
  grep -rlE "$pragma" fmt lib src | while read -r file; do edit "s/$pragma//" "$file"; done
  edit '/[( ]std(err|out)[,)]/d' fmt/format-inl.h
  edit '/^\*\*/{/\*\//!d;}' src/sqlite/sqlite3.c lib/sqlite3.h
}

own_sources() (
  cd "$root"
  find core sim system -name '*.[ch]pp' | grep -vE '^sim/(cli/|main)|^system/.*program'
)

# Those that mcsim includes, those that they include on any platform, and so on.
boost_headers() (
  local pattern='boost/[A-Za-z0-9_/]*\.[hi]pp' found more
  found=$(grep -rhoE "$pattern" core sim | sort -u)
  cd "$libraries/include"
  while true; do
    found=$(for file in $found; do [[ ! -f $file ]] || echo "$file"; done)
    [[ $found != "${more:-}" ]] || break
    more=$found
    found=$({ echo "$more" && xargs grep -hE '^ *# *(include|define)' <<< "$more"; } | grep -oE "$pattern" | sort -u)
  done
  echo "$found"
)

other_headers() (
  cd "$libraries/include"
  find Eigen/{,src/}{Core,Cholesky,Eigenvalues,Geometry,Householder,Jacobi,LU,OrderingMethods,QR,SVD} \
    Eigen/{,src/}SparseCore Eigen/src/{misc,plugins} fast_float fmt nlohmann ./*.[ch] ./*.hpp -type f
)

# unit NAME FILE... is one file that includes those, since each would parse Eigen anew.
unit() { printf '#include "%s"\n' "${@:2}" > "units/$1.cpp"; }

generate_headers() {
  local config
  sed -e 's/#cmakedefine01 \(.*\)/#define \1 0/' -e "s/@mcsim_VERSION@/$(version)/" \
    -e 's/"@CMAKE_CXX_COMPILER_ID@.*"/__VERSION__/' -e 's/@MCSIM_FLAGS@/those of the package/' \
    "$root/sim/build_info.hpp.in" > generated/build_info.hpp
  {
    sed '/@MCSIM_BUNDLED_CONFIGS@/,$d' "$root/sim/bundled_configs.hpp.in"
    (cd "$root/configs" && find . -name '*.json' | cut -c3- | sort) | while read -r config; do
      printf '    {"%s", R"mcsim(%s\n)mcsim"},\n' "${config%.json}" "$(cat "$root/configs/$config")"
    done
    sed -n '/@MCSIM_BUNDLED_CONFIGS@/,$p' "$root/sim/bundled_configs.hpp.in" | sed 's/@[A-Z_]*@//'
  } > generated/bundled_configs.hpp
}

write_notices() {
  local name place
  cat << END
This package holds parts of these libraries, each under its own terms. They are unchanged, but that
pragmas which hide warnings are removed, Eigen/Core includes one more file, SQLite has fewer comments,
fmt writes to no standard stream, and ReadStat does without iconv.
END
  sed -e '/^# For the program/,$d' -e '/^#/d' "$root/packaging/libraries.txt" | while read -r name _ place; do
    printf '\n==== %s, from %s\n\n' "$name" "${place##*/}"
    cat "$libraries/notices/$name"
  done
  if [[ -n ${MCSIM_RUNTIME_NOTICE:-} ]]; then
    printf '\n==== The runtime of the compiler\n\n' && cat "$MCSIM_RUNTIME_NOTICE"
  fi
}

own_sources | copy "$root" .
{ boost_headers && other_headers; } | copy "$libraries/include" lib
(cd "$libraries/src" && find . -type f) | copy "$libraries/src" src
mv lib/fmt . # where it comes before the older one of cpp11
suit_cran
mkdir units generated
generate_headers
write_notices > NOTICES
cp "$root"/packaging/{library.mk,objects.mk,library_options.h} .
unit fitting src/fmt/*.cpp core/*.cpp core/{estimators,fit,kernels,projection}/*.cpp
unit resampling core/{bootstrap,clusters,instruments}/*.cpp
unit testing core/{inference,randomization}/*.cpp
unit reading core/{formula,model,text}/*.cpp sim/data/*.cpp
unit drawing sim/{base,designs,expression,summary}/*.cpp
unit running sim/{config,driver,embedding,report,store,study}/*.cpp convert.cpp job.cpp # the binding's
unit posix system/posix/*.cpp
unit windows system/windows/*.cpp
printf '#ifdef _WIN32\n#include "windows.cpp"\n#else\n#include "posix.cpp"\n#endif\n' > units/system.cpp
