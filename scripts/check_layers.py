#!/usr/bin/env python3
"""Checks the layers of docs/architecture.md. Usage: check_layers.py [ROOT]"""

import re
import sys
from pathlib import Path
from typing import Dict, Iterator, List

# From the bottom. A folder may include only its own files and those of lower
# rows, so there is no circle and no chain is longer than the list.
SYSTEM = [["system"], ["system/posix", "system/windows"]]
CORE = [["core/include"], ["core/text", "core/simd", "core"],
        ["core/kernels"], ["core/projection"], ["core/fit", "core/formula"],
        ["core/clusters"], ["core/inference"], ["core/bootstrap"],
        ["core/randomization", "core/instruments"],
        ["core/estimators", "core/model"]]
SIM = [["sim/base", "sim/include"],
       ["sim/study", "sim/data", "sim/expression"], ["sim/designs"],
       ["sim/config", "sim/store"], ["sim/summary"],
       ["sim/driver", "sim/report"], ["sim/cli", "sim/embedding", "sim"]]
ROW: Dict[str, int] = {folder: row
                       for row, folders in enumerate(SYSTEM + CORE + SIM)
                       for folder in folders}

ONLY_IN_CLI = {
    "prints": r"\b(std(out|err)|c(out|err|log)|STD(OUT|ERR)_FILENO)\b"
              r"|\b(f?printf|f?puts|putchar|perror|print|println)\(",
    "reads arguments": r"\b(arg[cv]|Arguments)\b|\bCLI::",
    "takes signals": r"\b(signal|sigaction|sigprocmask|pthread_sigmask)\(",
    "tunes the allocator": r"\b(mallopt|malloc_trim)\(",
    "decides an exit status": r"\b(_?exit|_Exit|quick_exit|abort)\("
                              r"|\b(ExitStatus|EXIT_SUCCESS|EXIT_FAILURE)\b",
}
ENTRIES = ("sim/main.cpp", "sim/include/mcsim/program.hpp")
# Any C header but those of the libraries is taken for one of the system's.
SYSTEM_CALL = (r"#include <(?!(mpi|readstat|sqlite3|utf8proc|xxhash|zlib"
               r"|fast_float/\w+|fmt/\w+)\.h)[\w/-]+\.h>|#include <csignal>"
               r"|\b(_WIN32|__APPLE__|__linux__|__GLIBC__)\b"
               r"|\b(getenv|fopen|popen|std::system)\(|filesystem::path\b")


def folder_of(path: str) -> str:
    return "/".join(path.split("/")[:-1][:2])


def faults_in(path: str, lines: List[str]) -> Iterator[str]:
    own = folder_of(path)
    if own not in ROW:
        yield f"{path}: give {own} a row in {Path(__file__).name}"
        return
    is_system = own.startswith("system")
    may_do_all = is_system or own == "sim/cli" or path in ENTRIES
    for number, line in enumerate(lines, 1):
        if included := re.match(r'#include "((core|sim|system)/.*)"', line):
            other = folder_of(included[1])
            if other != own and ROW.get(other, len(ROW)) >= ROW[own]:
                yield f"{path}:{number}: {own} may not include {other}"
            if included[1] == "system/program.hpp" and not may_do_all:
                yield f"{path}:{number}: only sim/cli owns the process"
        code = re.sub(r'"(\\.|[^"\\])*"|//.*', "", line)
        if re.search(SYSTEM_CALL, code) and not is_system:
            yield f"{path}:{number}: only system/ calls the system"
        for deed, pattern in ONLY_IN_CLI.items():
            if re.search(pattern, code) and not may_do_all:
                yield f"{path}:{number}: only sim/cli {deed}"


def main() -> int:
    root = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1])
    faults = [fault for part in ("system", "core", "sim")
              for file in sorted((root / part).rglob("*.[ch]pp"))
              for fault in faults_in(file.relative_to(root).as_posix(),
                                     file.read_text("utf-8").splitlines())]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
