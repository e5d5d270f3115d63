#!/usr/bin/env bash
# Puts the sources of packaging/libraries.txt in build-libraries/: headers in include/, others in
# src/ and licences in notices/. It needs only curl, tar and sed, which Rtools and macOS have too.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
list=$root/packaging/libraries.txt
home=$root/build-libraries
boost_members=(boost/LICENSE_1_0.txt boost/libs/{assert,config,container,core,integer,intrusive}/include
  boost/libs/{math,move,multiprecision,random,static_assert,throw_exception,type_traits,utility}/include)

sha256() {
  if command -v sha256sum > /dev/null; then sha256sum; else shasum -a 256; fi | cut -c1-64
}

# download SHA256 PLACE FILE. Debian moves the files of an old release to its archive.
download() {
  local host
  for host in "" deb.debian.org archive.debian.org; do
    [[ -z $host ]] || curl -fsSL --retry 2 -o "$3" "https://$host/debian/pool/main/$2" || continue
    if [[ -f $3 && $(sha256 < "$3") == "$1" ]]; then return; fi
  done
  echo "Could not download ${2##*/} from Debian. Check the network, or put the file in ${3%/*}." >&2
  return 1
}

# Each of these runs in the top folder of its library's source.
take_boost() {
  local part
  for part in libs/*/include; do cp -R "$part/boost" "$include"; done
  cp LICENSE_1_0.txt "$notice"
}
take_eigen() {
  cp -R Eigen "$include"
  cp "$root/packaging/shared_products.hpp" "$include"
  echo '#include <shared_products.hpp>' >> "$include/Eigen/Core"
  cat COPYING.MPL2 COPYING.BSD COPYING.APACHE > "$notice"
}
take_fast_float() { cp -R include/fast_float "$include" && cp LICENSE-MIT "$notice"; }
take_json() { cp -R single_include/nlohmann "$include" && cp LICENSE.MIT "$notice"; }
take_xxhash() { cp xxhash.h "$include" && cp LICENSE "$notice"; }
take_cli11() { cp -R include/CLI "$include" && cp LICENSE "$notice"; }
take_catch2() { cp -R single_include/catch2 "$include"; }
take_fmt() {
  cp -R include/fmt "$include"
  cp src/format.cc "$source/format.cpp"
  cp LICENSE.rst "$notice"
}
take_sqlite() {
  cp src/vendor/sqlite3/sqlite3.h "$include"
  cp src/vendor/sqlite3/sqlite3.c "$source"
  echo "SQLite is in the public domain." > "$notice"
}
take_utf8proc() {
  cp utf8proc.h utf8proc_data.c "$include"
  cp utf8proc.c "$source"
  cp LICENSE.md "$notice"
}
take_zlib() {
  cp zlib.h zconf.h "$include"
  cp {adler32,crc32,deflate,inffast,inflate,inftrees,trees,zutil}.c ./*.h "$source"
  cp LICENSE "$notice"
}
take_readstat() {
  mkdir "$source/stata"
  cp src/readstat.h "$include"
  cp src/*.[ch] "$root/packaging/no_iconv.h" "$source"
  cp src/stata/*.[ch] "$source/stata"
  sed 's/<iconv.h>/"no_iconv.h"/' src/readstat_iconv.h > "$source/readstat_iconv.h"
  cp LICENSE "$notice"
}

stamp=$(cat "$0" "$list" "$root"/packaging/{no_iconv.h,shared_products.hpp} | sha256)
[[ $(cat "$home/stamp" 2> /dev/null) != "$stamp" ]] || exit 0
echo "Fetching the libraries of packaging/libraries.txt" >&2
rm -rf "$home"/{stamp,include,src,notices,unpacked}
mkdir -p "$home"/{archives,include,src,notices}
include=$home/include
grep -v '^#' "$list" | while read -r name hash place; do
  archive=$home/archives/${place##*/} source=$home/src/$name notice=$home/notices/$name
  download "$hash" "$place" "$archive"
  mkdir "$home/unpacked" "$source"
  members=()
  [[ $name != boost ]] || members=("${boost_members[@]}")
  (cd "$home/unpacked" &&
    tar -xf "../archives/${place##*/}" --strip-components=1 ${members[@]+"${members[@]}"})
  (cd "$home/unpacked" && "take_$name")
  rm -rf "$home/unpacked"
done
echo "$stamp" > "$home/stamp"
