"""The check of the layers finds each kind of fault."""

import sys

from harness import ROOT, ProgramTest


class Layers(ProgramTest):
    def check(self, path, line, status):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        self.write(path, line + "\n")
        done = self.call([sys.executable, ROOT / "scripts/check_layers.py",
                          self.folder], status)
        (self.folder / path).unlink()
        return done.stdout

    def test_faults(self):
        for folder, line, fault in (
                ("sim/config", '#include "sim/summary/a.hpp"', "may not"),
                ("sim/driver", '#include "sim/report/a.hpp"', "may not"),
                ("core/model", '#include "sim/base/a.hpp"', "may not"),
                ("sim/new", "", "a row"),
                ("sim/driver", 'fmt::print("a");', "prints"),
                ("core/fit", "std::cerr << 1;", "prints"),
                ("sim/data", "void f(const Arguments&);", "arguments"),
                ("sim/driver", "std::signal(2, f);", "signals"),
                ("sim/driver", "mallopt(1, 2);", "allocator"),
                ("sim/store", "std::exit(1);", "exit status"),
                ("sim/cli", "#include <unistd.h>", "only system"),
                ("core/fit", "#include <sys/mman.h>", "only system"),
                ("sim/base", 'std::getenv("A");', "only system"),
                ("sim/base", "#ifdef _WIN32", "only system"),
                ("sim/base", '#include "system/program.hpp"', "only sim/cli"),
                ("system/posix", '#include "core/text/a.hpp"', "may not")):
            self.assertIn(fault, self.check(f"{folder}/a.cpp", line, 1))

    def test_what_is_allowed(self):
        self.check("sim/cli/a.cpp", "std::exit(1);", 0)
        self.check("system/posix/a.cpp", "#include <unistd.h>", 0)
        self.check("sim/store/a.cpp", '#include "sim/study/a.hpp"', 0)
        self.check("sim/store/a.cpp", 'f("stdout");  // exit(1)', 0)
