"""Builds the Python package's module by packaging/library.mk."""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

ROOT = Path(__file__).resolve().parent
BINDING = ROOT / "bindings/python"
VERSION_FILE = "bindings/r/DESCRIPTION"
WORK = "build-python"


def call(*command: str) -> None:
    if shutil.which(command[0]) is None:
        raise SystemExit(f"Building mcsim needs {command[0]}. Install it, or "
                         "take the wheel for your platform.")
    if subprocess.run(command).returncode != 0:
        raise SystemExit("mcsim could not be built; the cause is above.")


def gather_library(folder: Path) -> None:
    """A source distribution holds what a checkout must first gather."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.parent.mkdir(parents=True, exist_ok=True)
    if (ROOT / "library").is_dir():
        shutil.copytree(ROOT / "library", folder)
        return
    call("bash", (ROOT / "scripts/gather.sh").as_posix(), folder.as_posix())
    for source in BINDING.glob("*.[ch]pp"):
        shutil.copy(source, folder)


def reuse_objects(folder: Path) -> None:
    """MCSIM_OBJECTS may name a folder in which this compiler has made the R
    package of these sources. Only the binding's own unit then differs."""
    if other := os.environ.get("MCSIM_OBJECTS"):
        for file in Path(other).glob("*.[oa]"):
            if file.name != "running.o":
                shutil.copy(file, folder)


def platform_settings(platform: str, folder: Path) -> dict[str, list[str]]:
    """Only the entry point is exported, so that no other package's Eigen or
    C++ library can stand in for ours."""
    headers = Path(os.environ.get("MCSIM_PYTHON_HEADERS",
                                  sysconfig.get_path("include")))
    if not (headers / "Python.h").exists():
        raise SystemExit("Building mcsim needs Python's headers. Install them "
                         "(python3-dev), or take the wheel for your platform.")
    binding = ["-isystem", headers.as_posix()]
    if platform.startswith("win"):
        return {"BINDING": binding,
                "CXXFLAGS": ["-Wa,-mbig-obj"],
                "KERNEL_FLAGS": ["-Wa,-muse-unaligned-vector-move"],
                "LDFLAGS": ["-shared", "-static", "-s",
                            (headers.parent / "python3.dll").as_posix()]}
    (folder / "exports").write_text("{global: PyInit__core; local: *;};\n")
    link = (["-bundle", "-undefined", "dynamic_lookup"]
            if platform.startswith("macosx")
            else ["-shared", "-s", "-Wl,--version-script=exports"])
    return {"BINDING": binding, "CFLAGS": ["-fPIC"],
            "CXXFLAGS": ["-fPIC", "-pthread"], "LDFLAGS": [*link, "-pthread"]}


class BuildWithMake(build_ext):  # type: ignore[misc]
    def get_ext_filename(self, name: str) -> str:
        is_windows = self.plat_name and self.plat_name.startswith("win")
        return name.replace(".", os.sep) + (".pyd" if is_windows
                                            else ".abi3.so")

    def build_extension(self, extension: Extension) -> None:
        folder = Path(self.build_temp, "library").resolve()
        gather_library(folder)
        reuse_objects(folder)
        settings = platform_settings(self.plat_name, folder)
        settings["CXXFLAGS"].append("-std=c++20")
        if self.plat_name.startswith("win"):
            os.environ.setdefault("CC", "gcc")
            os.environ.setdefault("CXX", "g++")
        # A compiler takes up to 2 GB.
        call("make", "-C", str(folder), "-f", "library.mk", "module.so",
             f"-j{min(os.cpu_count() or 1, 2)}",
             f"CXX={os.environ.get('CXX', 'c++')}",
             *(f"{name}={os.environ.get(name, '')} {shlex.join(words)}"
               for name, words in settings.items()))
        output = Path(self.get_ext_fullpath(extension.name))
        output.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / "module.so", output)
        shutil.copy(folder / "NOTICES", output.parent)


class SourcesWithLibrary(sdist):  # type: ignore[misc]
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, [*files, VERSION_FILE])
        gather_library(Path(base_dir, "library").resolve())


Path(WORK).mkdir(exist_ok=True)
setup(version=re.findall(r"\nVersion: (\S+)",
                         (ROOT / VERSION_FILE).read_text("utf-8"))[0],
      ext_modules=[Extension("mcsim._core", sources=[], py_limited_api=True)],
      cmdclass={"build_ext": BuildWithMake, "sdist": SourcesWithLibrary},
      options={"build": {"build_base": WORK}, "egg_info": {"egg_base": WORK},
               "bdist_wheel": {"py_limited_api": "cp39"}})
