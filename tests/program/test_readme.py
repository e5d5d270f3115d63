"""The README's commands, but for those that install, run as written."""

import re

from harness import BUILD, ROOT, ProgramTest


class Readme(ProgramTest):
    def test_its_examples_run(self):
        text = (ROOT / "README.md").read_text()
        blocks = re.findall("```sh\n(.*?)```", text[text.index("## Try it"):],
                            re.S)
        (self.folder / "build").symlink_to(BUILD)
        output = self.call(["bash", "-ec", "".join(blocks)]).stdout
        for part in ("HCAc", "CR2", "rising", "Design A"):
            self.assertIn(part, output)
        self.assertIn("image/svg", self.read("results/quick/report.html"))

    def test_the_version_is_written_once(self):
        version = self.mcsim("--version").stdout.split()[1]
        self.assertIn(f"\nVersion: {version}\n",
                      (ROOT / "bindings/r/DESCRIPTION").read_text())
        for name in ("CMakeLists.txt", "setup.py", "pyproject.toml"):
            self.assertNotIn(version, (ROOT / name).read_text())
