#!/usr/bin/env bash
# Checks on an x86 machine that one binary serves every processor. Under emulation, a processor
# without AVX and one with AVX2 must each choose their kernels, and give the bytes that those give
# here. Then the libraries must compile for Arm, and the program must work with libc++.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_packages emulation
build_portable_program
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# results FOLDER [LAUNCHER...]: each route to M, in a study and in a fit.
results() {
  local folder=$scratch/$1 program=("${@:2}" "$root/build-portable/mcsim")
  "${program[@]}" designA --replications 3 --set q=1,211,631 --threads 1 --out "$folder" \
    --no-figures --quiet > /dev/null
  "${program[@]}" export "$folder" > "$folder/results"
  "${program[@]}" fit "$scratch/links.csv" 'y ~ x + poly(w, 20) | person + firm' --format json \
    --estimators HC1,HC3,KSS >> "$folder/results"
}

awk 'BEGIN {
  print "person,firm,x,w,y"
  for (i = 0; i < 9000; i++) print int(i / 3) "," int(i / 6 + 4 * rand()) "," rand() "," rand() "," rand()
}' > "$scratch/links.csv"

for pair in Nehalem:baseline Haswell:avx2; do
  processor=${pair%:*} kernels=${pair#*:}
  results "$processor" env -u MCSIM_KERNELS qemu-x86_64 -cpu "$processor" 2> "$scratch/log" ||
    { cat "$scratch/log"; exit 1; }
  grep -q "\"kernels\": \"$kernels\"" "$scratch/$processor/run.json"
  results "$kernels" env "MCSIM_KERNELS=$kernels"
  cmp "$scratch/$processor/results" "$scratch/$kernels/results"
  echo "$processor chooses $kernels, and gives the same bytes."
done

# The headers are those of this machine, and nothing is linked.
configure "$scratch/arm" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DCMAKE_PREFIX_PATH=/usr/lib/x86_64-linux-gnu/cmake -DCMAKE_LIBRARY_PATH=/usr/lib/x86_64-linux-gnu \
  -DCMAKE_CXX_FLAGS=-Wno-psabi -DCMAKE_SKIP_RPATH=ON \
  -DMCSIM_PORTABLE=ON -DMCSIM_MPI=OFF -DMCSIM_WERROR=ON -DBUILD_TESTING=OFF
compile "$scratch/arm" mcsim_core mcsim_sim
echo "The libraries compile for Arm."

# These libraries are only unpacked, since installing them would remove those of the default Clang.
# The system's fmt is built for libstdc++, so its headers alone are used.
install_packages libc++
(cd "$scratch" && apt-get download -qq libc++{,abi}{-19-dev,1-19} libomp{-19-dev,5-19} libunwind-19{,-dev})
for package in "$scratch"/*.deb; do dpkg-deb --extract "$package" "$scratch/llvm"; done
llvm=$scratch/llvm/usr/lib/llvm-19
flags=(-stdlib=libc++ -nostdinc++ -isystem "$llvm/include/c++/v1" -idirafter "$llvm/lib/clang/19/include"
  -L "$llvm/lib" "-Wl,--disable-new-dtags,-rpath,$llvm/lib" -Wno-unused-command-line-argument -DFMT_HEADER_ONLY)
configure "$scratch/libc++" -DCMAKE_CXX_COMPILER=clang++-19 -DMCSIM_MPI=OFF -DBUILD_TESTING=OFF \
  -DCMAKE_CXX_FLAGS="${flags[*]}"
compile "$scratch/libc++" mcsim
for program in "$scratch/libc++/mcsim" "$root/build-portable/mcsim"; do
  "$program" wages --replications 200 --out "$scratch/wages" --fresh --quiet | grep -v "$scratch" | cksum
done | uniq | wc -l | grep -qx 1
echo "With libc++, the program gives the same table."
