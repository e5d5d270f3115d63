"""Tables, figures and the report, with text that tries to be code."""

import base64
import os
import re
import statistics
from xml.etree import ElementTree

from harness import ProgramTest, rows_of

HOSTILE = ("`touch a` $(touch b) \"; system 'touch c' # <script>alert(1)"
           "</script> \\input{none} 100% a_b & |~^ @x β 中\nnext")


class Reports(ProgramTest):
    def compile_latex(self, table):
        self.write("paper.tex", "\\documentclass{article}\\usepackage"
                   f"{{booktabs}}\\begin{{document}}\\input{{{table}}}"
                   f"\\begin{{table}}\\input{{{table}}}\\end{{table}}"
                   "\\end{document}")
        log = self.call([self.tool("pdflatex"), "-interaction=nonstopmode",
                         "-no-shell-escape", "paper.tex"]).stdout
        self.assertNotIn("Overfull \\hbox", log)

    def figures(self, pattern="*"):
        return sorted(path.name for path in
                      (self.folder / "out/figures").glob(pattern))

    def test_ten_columns_fit_the_page(self):
        self.summary("designA", "out", "--replications", 3)
        self.assertEqual(self.read("out/table.tex").count("\\toprule"), 1)
        self.compile_latex("out/table.tex")

    def test_wider_tables_wrap(self):
        self.summary("panel", "out", "--replications", 3, "--set", "beta=1,2",
                     "--set", "periods=" + ",".join(map(str, range(2, 27))))
        self.compile_latex("out/table.tex")

    def test_a_title_stays_text(self):
        self.mcsim("panel", "--out", "out", "--replications", 50,
                   "--set", "title=" + HOSTILE)
        self.assertEqual([path for path in self.folder.rglob("[abc]")], [])
        self.compile_latex("out/table.tex")
        self.assertNotIn("<script", self.read("out/report.html"))
        self.assertNotIn("<script", self.read("out/table.md"))
        svg = ElementTree.fromstring(self.read("out/figures/rejection.svg"))
        self.assertIn("".join(HOSTILE.split()),
                      "".join("".join(svg.itertext()).split()))

    def test_a_column_name_stays_text(self):
        rows = "".join(f"{i * i % 7},{i % 5}\n" for i in range(30))
        data = self.write("a`touch a`.csv", "y,=1+$x_{<b>}\n" + rows)
        words = [data, "y ~ `=1+$x_{<b>}`"]
        printed = self.mcsim("fit", *words, "--format", "csv").stdout
        self.mcsim("audit", *words, "--out", "out", "--replications", 20)
        for text in (printed, self.read("out/summary.csv"),
                     self.mcsim("export", "out").stdout):
            self.assertEqual(rows_of(text)[0]["coefficient"], "'=1+$x_{<b>}")
        self.assertNotIn("<b>", self.read("out/report.html"))
        self.assertEqual(list(self.folder.rglob("a")), [])
        self.compile_latex(self.write("fit.tex", self.mcsim(
            "fit", *words, "--format", "latex").stdout))

    def test_figures_come_with_their_sources(self):
        words = ["panel", "--out", "out", "--replications", 400, "--set",
                 "periods=2"]
        self.mcsim(*words, "--set", "alternatives=-0.1,0,0.1")
        names = ["power", "rejection", "size-adjusted-power", "t-statistics",
                 "width"]
        self.assertEqual(self.figures(), [
            f"{name}.{kind}" for name in names
            for kind in ("dat", "gp", "pdf", "svg")])
        drawn = self.read("out/figures/width.svg")
        self.call(["env", "-C", "out/figures", self.tool("gnuplot"),
                   "width.gp"])
        self.assertEqual(self.read("out/figures/width.svg"), drawn)

        html = self.read("out/report.html")
        sources = re.findall(r'(?:src|href)="([^"]*)"', html)
        self.assertEqual(len(sources), 5)
        for source in sources:
            ElementTree.fromstring(base64.b64decode(
                source.split("data:image/svg+xml;base64,")[1]))
        self.assertRegex(html, r">HC0</th><td><mark>\.1")
        self.assertIn("mcsim panel --set periods=2", html)

        self.write("out/figures/power-mine.svg", "mine")
        self.mcsim(*words)
        self.assertEqual(self.figures("*power*"), ["power-mine.svg"])
        self.assertFalse((self.folder / "out/power.csv").exists())

    def test_without_gnuplot_mcsim_draws_the_figures(self):
        title = "Søren's (β ≤ 1) <b>"
        done = self.mcsim("panel", "--out", "out", "--replications", 5,
                          "--set", "title=" + title, "--quiet",
                          env={**os.environ, "PATH": "/none"})
        self.assertEqual(done.stderr, "")
        self.assertEqual(self.read("out/report.html").count("image/svg"),
                         len(self.figures("*.gp")))
        svg = ElementTree.fromstring(self.read("out/figures/width.svg"))
        read = self.call([self.tool("pdftotext"), "out/figures/width.pdf",
                          "-"])
        self.assertEqual(read.stderr, "")
        for text in ("".join(svg.itertext()), read.stdout):
            for words in (title, "Average interval width", "HCA"):
                self.assertIn(words.replace(" ", ""), text.replace(" ", ""))

    def test_a_failing_gnuplot_costs_at_most_the_pdf(self):
        self.write("gnuplot", "#!/bin/sh\necho half > width.pdf; exit 1\n")
        (self.folder / "gnuplot").chmod(0o755)
        done = self.mcsim("panel", "--out", "out", "--replications", 5,
                          "--set", "title=中",
                          env={**os.environ, "PATH": str(self.folder)})
        self.assertIn("SVG only", done.stderr)
        self.assertEqual(self.figures("*.pdf"), [])
        self.assertIn("中", self.read("out/figures/width.svg"))
        self.tool("gnuplot")
        self.mcsim("report", "out")
        self.assertIn("width.pdf", self.figures("*.pdf"))


class OtherStudies(ProgramTest):
    def run_with(self, grid, estimators, **design):
        self.mcsim(self.write("c.json", {
            "design": {"type": "custom", "n": 30, "formula": "y ~ x + w",
                       "truth": {"x": 0}, "variables": [
                           {"name": "w", "value": "bernoulli(0.12)",
                            "columns": "q"},
                           {"name": "x", "value": "normal()"},
                           {"name": "y", "value": "normal()"}], **design},
            "grid": grid, "estimators": estimators, "replications": 300}),
            "--out", "out")
        return rows_of(self.read("out/summary.csv"))

    def test_cases_wild_widths_and_few_draws(self):
        label = "=<b>$_&\\,`x`"
        rows = self.run_with({"errors": {"normal": {}, label: {"y": "t(1)"}}},
                             ["HC2", "HCK"], q=12)
        self.assertEqual(rows[2]["errors"], "'" + label)
        draws = rows_of(self.mcsim("export", "out").stdout)
        errors = [float(row["se"]) for row in draws[600::2]]
        self.assert_close(float(rows[2]["median_ci_width"]),
                          2 * 1.959963984540054 * statistics.median(errors))
        self.assert_close(float(rows[2]["coverage"]),
                          1 - float(rows[2]["rejection_rate"]))
        table = self.read("out/table.md")
        for part in ("Coverage of the 95%", "Median width", "| bias",
                     "| spread", "Estimated over true", "| HCK | †"):
            self.assertIn(part, table)
        self.assertNotIn("| HC2 | †", table)
        self.assertNotIn("<b>", self.read("out/report.html"))
        self.assertNotIn("<nav>", self.read("out/report.html"))
        self.assertNotIn("linespoints", self.read("out/figures/width.gp"))
        self.assertIn("†", self.read("out/figures/median-width.svg"))
        self.write("doc.tex", r"\documentclass{article}\usepackage{booktabs}"
                   r"\begin{document}\input{out/table}\end{document}")
        self.call([self.tool("pdflatex"), "-halt-on-error", "doc.tex"])

    def test_a_doubling_axis_and_many_panels(self):
        self.run_with({"n": [25, 50, 100, 200], "q": [0, 1, 2, 3]}, "all")
        self.assertIn("set logscale x", self.read("out/figures/width-1.gp"))
        self.assertFalse(list(self.folder.glob("out/figures/median*")))
        report = self.read("out/report.html")
        links = re.findall('href="#(.*?)"', report)
        self.assertEqual(len(links), 12)
        for link in links:
            self.assertEqual(report.count(f'id="{link}"'), 1)
        self.run_with({"n": [25, 50, 75, 100]}, ["HC0"], q=1)
        self.assertNotIn("logscale x", self.read("out/figures/width.gp"))
