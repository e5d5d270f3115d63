#!/usr/bin/env bash
# Runs the paper's five designs in full, compares them with the published figures, and writes
# results/paper/. With the path of wagepan.csv (see docs/fit.md) it makes Table 4 too.
# Usage: scripts/reproduce_paper.sh [WAGEPAN.CSV]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

data=${1:+$(realpath -e "$1")}
build_program
cd "$root"
paper=results/paper
mkdir -p "$paper"

if [[ -n $data ]]; then
  mkdir -p "$paper/union"
  for output in latex:table.tex markdown:table.md json:fit.json; do
    build/mcsim fit "$data" "$(< configs/reference/union.formula)" --min-count 2 \
      --focus union --format "${output%:*}" > "$paper/union/.part"
    mv "$paper/union/.part" "$paper/union/${output#*:}"
  done
else
  echo "No path to wagepan.csv was given, so Table 4 stays as it is." >&2
fi

status=0
: > "$paper/comparison.txt"
for design in designA designB designC panel partially_linear; do
  build/mcsim "configs/$design.json" --out "$paper/$design"
  COLUMNS=100 build/mcsim compare "$paper/$design" configs/reference/jochmans2022.csv \
    >> "$paper/comparison.txt" || status=1
  echo >> "$paper/comparison.txt"
done

{
  cat << 'END'
\documentclass{article}
\usepackage{booktabs}
\begin{document}
\section*{The tables of Jochmans (2022), as mcsim reproduces them}
END
  for table in 1:designA 2:designB 3:designC 4:union A.1:panel A.2:partially_linear; do
    [[ -f $paper/${table#*:}/table.tex ]] || continue
    printf '\\subsection*{Table %s}\n\\input{%s/table.tex}\n' "${table%:*}" "${table#*:}"
  done
  printf '%s\n' '\end{document}'
} > "$paper/tables.tex"

grep 'figures are within' "$paper/comparison.txt"
exit "$status"
