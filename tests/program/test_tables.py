"""Several formulas in one fit."""

import json
import re

from harness import ProgramTest, rows_of

FORMULAS = ["y ~ law", "y ~ law + income | state + year"]


class Tables(ProgramTest):
    def setUp(self):
        super().setUp()
        self.data = self.mcsim("draw", "staggered").stdout
        self.write("d.csv", self.data)

    def lines(self, *words):
        """The table's cells, by row."""
        done = self.mcsim("fit", "d.csv", *words, "--format", "markdown")
        return [[cell.strip() for cell in line.split("|")[1:-1]]
                for line in done.stdout.splitlines() if line.startswith("| ")]

    def test_each_column_is_its_own_fit(self):
        words = ["--cluster", "state", "--estimators", "CR2,WCR-S"]
        rows = self.lines(*FORMULAS, *words, "--digits", 5, "--focus",
                          "law,income")
        for column, formula in enumerate(FORMULAS, 1):
            fit = self.fit("d.csv", formula, *words)
            low, high = fit["estimators"]["WCR-S"]["ci"][0]
            self.assertEqual([row[column] for row in rows[2:5]], [
                f"{fit['estimate'][0]:.5f}",
                f"({fit['estimators']['CR2']['se'][0]:.5f})",
                f"\\[{low:.5f}, {high:.5f}\\]"])
        self.assertEqual(rows[5][:2], ["income", ""])
        for row in (["Fixed effects: year", "No", "Yes"],
                    ["Observations", "600", "600"],
                    ["Standard errors", "CR2, by state", "CR2, by state"]):
            self.assertIn(row, rows)

    def test_the_statistics_are_sums_of_squares(self):
        fits = json.loads(self.mcsim(
            "fit", "d.csv", "y ~ 0 + law", "y ~ law | year",
            "y ~ law + factor(state) | year", "y ~ law + factor(year)",
            "y ~ law + income | year", "y ~ law + income + factor(year)",
            "y ~ law + factor(state) + factor(year)", "--estimators", "HO",
            "--format", "json").stdout)
        found = [fit["statistics"] for fit in fits]
        rows = [{key: float(value) for key, value in row.items()}
                for row in rows_of(self.data)]
        mean = sum(row["y"] for row in rows) / 600
        means = {year: sum(row["y"] for row in rows if row["year"] == year)
                 / 60 for year in range(2001, 2011)}
        total = sum((row["y"] - mean) ** 2 for row in rows)
        within = sum((row["y"] - means[row["year"]]) ** 2 for row in rows)
        self.assert_close(found[0]["outcome_mean"], mean)
        self.assert_close(
            found[0]["r_squared"],
            fits[0]["estimate"][0] ** 2 * sum(row["law"] for row in rows)
            / sum(row["y"] ** 2 for row in rows))
        for absorbed, expanded in (1, 3), (2, 6), (4, 5):
            share = found[expanded]["r_squared"]
            self.assert_close(found[absorbed]["r_squared"], share)
            self.assert_close(found[absorbed]["within_r_squared"],
                              1 - (1 - share) * total / within)
            self.assertIsNone(found[expanded]["within_r_squared"])

    def test_small_errors_stars_tests_and_what_is_undefined(self):
        rows = self.lines(
            "I(y / 1e4) ~ law + income", "y ~ law + income + I(state == 1)",
            "--focus", "all", "--cluster", "state", "--stars", "--test",
            "law = income", "--test", "law = 0, income = 0")
        cells = {row[0]: (row[1:], after[1:])
                 for row, after in zip(rows, rows[1:])}
        self.assertRegex(cells["income"][1][0], r"^\(0\.0000+[1-9]\d\)$")
        self.assertTrue(cells["income"][0][1].endswith("\\*" * 3))
        self.assertEqual(cells["I(state == 1)"][1], ["", "undefined"])
        self.assertEqual(cells["law = 0, income = 0"][1][0], "p &lt; 0.0001")
        self.assertIn("law = income", cells)

    def test_latex_compiles_and_names_stay_text(self):
        name = "<b>a_b & 5% $\\x"
        self.write("d.csv", self.data.replace("income", f'"{name}"', 1))
        formulas = [f"y ~ law + `{name}`{effects}" for effects in
                    ("", "| state", "| year", "| state[year] + year") * 2]
        words = ["fit", "d.csv", *formulas, "--focus", "all", "--stars",
                 "--cluster", "state", "--estimators", "CR2,WCR", "--format"]
        self.write("table.tex", self.mcsim(*words, "latex").stdout)
        self.write("paper.tex", r"\documentclass{article}\usepackage{booktabs}"
                   r"\begin{document}\input{table}\end{document}")
        log = self.call([self.tool("pdflatex"), "-halt-on-error",
                         "paper.tex"]).stdout
        self.assertNotIn("Overfull \\hbox", log)
        html = self.mcsim(*words, "html").stdout
        self.assertIn("&lt;b&gt;a_b &amp; 5%", html)
        self.assertEqual(len(re.findall("<table", html)), 1)

    def test_a_pipe_serves_all_formulas(self):
        done = self.mcsim("fit", "-", *FORMULAS, "--estimators", "HC1",
                          "--format", "csv", input=self.data)
        self.assertEqual([(row["model"], row["formula"])
                          for row in rows_of(done.stdout)],
                         list(zip("12", FORMULAS)))
        self.assertIn("(2) The scores", done.stderr)

    def test_refusals(self):
        fit = ["fit", "d.csv", *FORMULAS]
        self.refused([*fit, "--focus", "law,incme"], "'incme'", "any formula")
        self.refused([*fit, "y ~ nowhere"], "formula 3", "nowhere")
        self.refused([*fit, "--digits", "40"], "--digits")
        self.refused([*fit, "+", "x"], "unexpected argument '+'")
        self.refused(fit[:3] + ["--stars"], "--table")
        self.refused(["audit", *fit[1:]], "one formula")
        self.assertIn(["Observations", "600"],
                      self.lines(FORMULAS[0], "--table"))
