#!/usr/bin/env bash
# Fuzzes the readers of users' text with libFuzzer, under ASan and UBSan. An input that fails is
# left in build-fuzz/, where the corpus stays too.
# Usage: scripts/fuzz.sh [SECONDS_EACH [formula] [expression] [csv] [config]]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

seconds=${1:-300}
(($# > 1)) || set -- "$seconds" formula expression csv config
install_packages build test threads
configure "$root/build-fuzz" -DCMAKE_CXX_COMPILER=clang++ -DMCSIM_SANITIZE=ON -DMCSIM_PORTABLE=ON \
  -DMCSIM_MPI=OFF -DCMAKE_BUILD_TYPE=Debug \
  -DCMAKE_CXX_FLAGS_DEBUG='-O1 -fsanitize=fuzzer-no-link -Wno-pass-failed'
compile "$root/build-fuzz" mcsim_fuzzer

cd "$root/build-fuzz"
for reader in "${@:2}"; do
  mkdir -p "corpus/$reader"
  MCSIM_READER=$reader with_fixed_addresses ./mcsim_fuzzer -max_total_time="$seconds" -max_len=1000 \
    -timeout=60 -rss_limit_mb=4096 -artifact_prefix="$reader-" "corpus/$reader" 2> "$reader.log" ||
    { tail -40 "$reader.log"; exit 1; }
  echo "$reader: $(tail -1 "$reader.log")"
done
