"""Builds the Python package's module with CMake."""

import importlib.util
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
WORK = "build-python"


def pybind11_headers() -> str:
    """Those of this interpreter's pybind11, else the system's, else ''."""
    module = importlib.util.find_spec("pybind11")
    folders = (module and module.submodule_search_locations) or []
    for folder in [*folders, "/usr/local", "/usr"]:
        if Path(folder, "include/pybind11").is_dir():
            return f"{folder}/include"
    return ""


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        if shutil.which("cmake") is None:
            raise SystemExit("mcsim needs CMake 3.22 or later. Install it "
                             "(cmake), and try again.")
        output = Path(self.get_ext_fullpath(extension.name)).resolve()
        output.parent.mkdir(parents=True, exist_ok=True)
        done = subprocess.run([
            "cmake", f"-DSOURCE={ROOT}/bindings/python",
            f"-DBUILD={Path(self.build_temp).resolve()}", f"-DOUTPUT={output}",
            f"-DOPTIONS=-DPYTHON_INCLUDE={sysconfig.get_path('include')};"
            f"-DPYBIND11_INCLUDE={pybind11_headers()}",
            "-P", ROOT / "cmake/BuildBinding.cmake"])
        if done.returncode != 0:
            raise SystemExit("mcsim could not be built; the cause is above.")


Path(WORK).mkdir(exist_ok=True)
setup(version=re.findall(r"\nVersion: (\S+)",
                         (ROOT / "bindings/r/DESCRIPTION").read_text())[0],
      # pip then fetches it. Where it is installed, no network is needed.
      setup_requires=[] if pybind11_headers() else ["pybind11>=2.10"],
      ext_modules=[Extension("mcsim._core", sources=[])],
      cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": WORK}, "egg_info": {"egg_base": WORK}})
