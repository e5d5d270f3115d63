"""mcsim fit: right answers, awkward files, and other packages' faults."""

import gzip
import json
import random

from harness import ROOT, ProgramTest, rows_of

CASES = ROOT / "tests/data/cases"


def sample(rows=48):
    rng = random.Random(1)
    return [{"y": round(rng.gauss(0, 1), 5), "x": round(rng.gauss(0, 1), 5),
             "w": round(rng.gauss(0, 1), 5), "flag": i % 2, "id": i // 4,
             "town": ["Zürich", "Åre", "Nice"][rng.randrange(3)]}
            for i in range(rows)]


def saved(rows, separator=",", end="\n", cell=str):
    lines = [rows[0].keys()] + [row.values() for row in rows]
    return "".join(separator.join(map(cell, line)) + end for line in lines)


class Cases(ProgramTest):
    def test_every_case_matches(self):
        cases = json.loads((CASES / "expected.json").read_text())
        self.assertEqual(len(cases), 6)
        for name, case in cases.items():
            fit = self.fit(CASES / f"{name}.csv", case["formula"], "--focus",
                           ",".join(case["focus"]), "--estimators", "all")
            for key in ("n", "controls_rank", "perfectly_explained", "focus"):
                self.assertEqual(fit[key], case[key])
            for found, expected in zip(fit["estimate"], case["estimate"]):
                self.assert_close(found, expected, 1e-6)
            floor = 1e-9 * case["covariance"]["HO"][0][0]
            for estimator, matrix in case["covariance"].items():
                with self.subTest(case=name, estimator=estimator):
                    self.check(fit["estimators"][estimator], matrix, floor)
            for j, dof in enumerate(case["bell_mccaffrey_dof"] or []):
                self.assert_close(fit["estimators"]["HC2-BM"]["dof"][j], dof,
                                  1e-6)

    def check(self, result, matrix, floor):
        if matrix is None:
            self.assertEqual(result["status"], "undefined")
            self.assertIn("use ", result["reason"])
            return
        for found, expected in zip(sum(result["covariance"], []),
                                   sum(matrix, [])):
            self.assert_close(found, expected, 1e-6, floor)

    def test_warnings_come_where_they_are_due(self):
        shifted = self.fit(CASES / "shifted_outcome.csv", "y ~ x + w")
        self.assertEqual(shifted["estimators"]["HCA"]["status"], "negative")
        self.assertEqual(shifted["estimators"]["HCA"]["se"], [None])
        self.assertIn("HCAc", shifted["warnings"][0])
        treated = self.fit(CASES / "one_treated.csv", "y ~ treated + w")
        self.assertIn("one row carries", treated["warnings"][-1])
        plain = self.fit(CASES / "sparse_dummies.csv", "y ~ x + d1")
        self.assertEqual(plain["warnings"], [])

    def test_formats_agree(self):
        words = ["fit", CASES / "two_focus.csv", "y ~ x1 + x2 + w1", "--focus",
                 "x1,x2"]
        fit = self.fit(*words[1:])
        hca = fit["estimators"]["HCA"]
        (a, b), (_, d) = hca["covariance"]
        e, f = fit["estimate"]
        self.assert_close(hca["wald"]["statistic"],
                          (d * e * e - 2 * b * e * f + a * f * f)
                          / (a * d - b * b))
        rows = [row for row in
                rows_of(self.mcsim(*words, "--format", "csv").stdout)
                if row["estimator"] == "HCA"]
        self.assertEqual(float(rows[1]["se"]), hca["se"][1])
        self.assertEqual(float(rows[2]["p"]), hca["wald"]["p"])
        for name in ("text", "markdown", "latex"):
            text = self.mcsim(*words, "--format", name).stdout
            self.assertIn(f"{hca['se'][1]:.5f}", text)
            self.assertIn("Wald", text)


class Files(ProgramTest):
    FORMULA = "y ~ x + w + flag + town | id"

    def test_every_way_of_saving_gives_the_same_result(self):
        rows = sample()
        clean = saved(rows)
        lines = clean.splitlines()
        numbered = [f'"{i + 1}",{line}' for i, line in enumerate(lines[1:])]
        ways = {
            "semicolons": saved(rows, ";"),
            "tabs": saved(rows, "\t"),
            "decimal commas": saved(rows, ";").replace(".", ","),
            "byte-order mark": clean.encode("utf-8-sig"),
            "UTF-16": saved(rows, "\t", "\r\n").encode("utf-16"),
            "UTF-16 without a mark": clean.encode("utf-16-be"),
            "Windows-1252": clean.encode("cp1252"),
            "CRLF": saved(rows, end="\r\n"),
            "CR": saved(rows, end="\r"),
            "quotes": saved(rows, cell=lambda value: f'"{value}"'),
            "write.csv": "\n".join(['"",' + lines[0]] + numbered),
            "write.table": "\n".join(lines[:1] + numbered),
            "title": "Wages, by town\nsep=,\n\n" + clean,
            "empty rows": saved(rows, end="\n\n,,,,,\n"),
            "trailing separator": saved(rows, end=",\n"),
            "spaces": saved(rows, " , "),
            "booleans": saved([{**row, "flag": str(row["flag"] == 1).upper()}
                               for row in rows]),
            "gzip": gzip.compress(clean.encode("utf-16")),
            "decomposed accents": "\n".join(
                lines[:20] + [line.replace("ü", "u\u0308")
                              for line in lines[20:]]),
            "ids as floats": saved([{**row, "id": float(row["id"])}
                                    if row["flag"] else row for row in rows]),
            "upper case": "\n".join([lines[0].upper()] + lines[1:]),
        }
        expected = self.fit(self.write("clean.csv", clean), self.FORMULA)
        for name, content in ways.items():
            with self.subTest(name):
                fit = self.fit(self.write("data.csv", content), self.FORMULA)
                for key in ("rows_read", "estimate", "estimators"):
                    self.assertEqual(fit[key], expected[key])

    def test_standard_input(self):
        text = saved(sample())
        done = self.mcsim("fit", "-", self.FORMULA, input=text)
        self.assertEqual(done.stdout, self.mcsim(
            "fit", self.write("data.csv", text), self.FORMULA).stdout)
        self.mcsim("audit", "-", "y ~ x", "--replications", 8, "--no-figures",
                   input=text)
        self.assertIn("standard input",
                      self.read("results/audit-stdin/table.md"))

    def test_it_says_how_each_column_was_read(self):
        rows = sample()
        rows[0]["w"] = rows[1]["w"] = "#N/A"
        data = self.write("data.csv", saved(rows).encode("cp1252"))
        texts = [self.mcsim("fit", data, self.FORMULA).stdout,
                 self.mcsim("fit", data, self.FORMULA, "--format",
                            "csv").stderr,
                 self.mcsim("audit", data, self.FORMULA, "--quiet",
                            "--replications", 8, "--no-figures").stderr]
        for text in texts:
            for part in ("numbers: w (2 missing), flag, x, y.", "Windows-1252",
                         "factors: town (3 levels), id (12 levels)."):
                self.assertIn(part, text)
        fit = self.fit(data, self.FORMULA)
        self.assertEqual(fit["guessed_encoding"], "Windows-1252")
        self.assertEqual(fit["columns"]["town"],
                         {"type": "factor", "missing": 0, "levels": 3})

    def test_many_columns_take_few_lines(self):
        rng = random.Random(3)
        rows = [{**{f"w{j}": rng.random() for j in range(150)}, "y": i % 7,
                 "z": rng.choice("ab")} for i in range(200)]
        text = self.mcsim("fit", self.write("a.csv", saved(rows)), "y ~ .")
        self.assertLess(len(text.stdout.split("Coefficient")[0]), 600)
        self.assertIn("z (2 levels)", text.stdout)

    def test_only_columns_in_use_drop_rows(self):
        rows = sample()
        for row, mark in zip(rows, ["", "NA", "NaN", "."]):
            row["w"] = mark
        data = self.write("data.csv", saved(rows))
        self.assertEqual(self.fit(data, "y ~ x")["n"], 48)
        self.assertEqual(self.fit(data, "y ~ x + w")["n"], 44)
        self.assertIn("4 dropped for missing values (4 in w)",
                      self.mcsim("fit", data, "y ~ x + w").stdout)

    def test_labels_that_look_alike_get_a_warning(self):
        rows = sample()
        rows[0]["town"] = "nice."
        fit = self.fit(self.write("data.csv", saved(rows)), "y ~ x + town")
        self.assertIn("'Nice' and 'nice.'", fit["warnings"][0])

    def test_errors_name_their_cause(self):
        rows = sample()
        rows[6]["w"] = "oops"
        data = self.write("data.csv", saved(rows))
        self.refused(["fit", data, "y ~ x + w"], "row 7", "'w'", "oops")
        self.refused(["fit", data, "log(y) ~ x"], "log", "row")
        self.refused(["fit", data, "town ~ x"], "town")
        self.refused(["fit", data, "y ~ x", "--focus", "z"], "'z'")
        self.refused(["fit", self.write("a.xlsx", "PK\3\4"), "y ~ x"], "Excel")


class Faults(ProgramTest):
    def same(self, rows, first, second, other_rows=None):
        a = self.fit(self.write("a.csv", saved(rows)), first, "--focus", "x")
        b = self.fit(self.write("b.csv", saved(other_rows or rows)), second)
        self.assertEqual(a["controls_rank"], b["controls_rank"])
        for name in ("HC1", "HC3", "HCK+", "HCA"):
            self.assert_close(a["estimators"][name]["covariance"][0][0],
                              b["estimators"][name]["covariance"][0][0], 1e-7)
        return a

    def test_a_control_that_the_effects_absorb(self):
        rows = [{**row, "born": 1950.1 + row["id"] / 3} for row in sample()]
        for terms in ("born + x + w", "x + born + w", "w + x + born"):
            fit = self.same(rows, f"y ~ {terms} | id", "y ~ x + w | id")
            self.assertEqual(fit["dropped_controls"]["collinear"], ["born"])

    def test_duplicate_columns_with_effects(self):
        rows = [{**row, "w2": row["w"], "id2": row["id"]} for row in sample()]
        self.same(rows, "y ~ x + w + w2 | id + id2", "y ~ x + w | id")

    def test_an_unused_level(self):
        extra = {**sample()[0], "y": "NA", "town": "Aachen"}
        self.same([extra] + sample(), "y ~ x + town", "y ~ x + town", sample())

    def test_a_missing_value_in_an_interacted_effect(self):
        rows = sample()
        rows[0]["town"] = rows[1]["flag"] = ""
        formula = "y ~ x | town^flag"
        self.assertEqual(self.same(rows, formula, formula, rows[2:])["n"], 46)

    def test_singleton_groups(self):
        rows = sample() + [{**sample()[0], "id": 99}]
        with_it = self.fit(self.write("a.csv", saved(rows)), "y ~ x | id")
        without = self.fit(self.write("b.csv", saved(sample())), "y ~ x | id")
        self.assertEqual(with_it["perfectly_explained"], 1)
        for name in ("HC1", "HC3", "HCA"):
            scale = (49 / 48) ** 0.5 if name == "HC1" else 1
            self.assert_close(with_it["estimators"][name]["se"][0],
                              without["estimators"][name]["se"][0] * scale)

    def test_the_rank_does_not_depend_on_units(self):
        rows = [{**row, "year": 1990 + i % 17, "big": 1e9 + 1e3 * row["w"],
                 "tiny": 1e-8 * row["flag"]} for i, row in enumerate(sample())]
        self.same(rows, "y ~ x + year + I(year^2) + I(year^3) + big + tiny",
                  "y ~ x + poly(year, 3) + w + flag")

    def test_a_column_lost_to_rounding_is_to_be_centred(self):
        rows = [{**row, "t": 2000 + i % 8} for i, row in enumerate(sample())]
        data = self.write("a.csv", saved(rows))
        fit = self.fit(data, "y ~ x + poly(t, 6, raw = TRUE)")
        self.assertIn("Centre", fit["warnings"][0])
        self.refused(["fit", data, "y ~ poly(t, 6, raw = TRUE)"], "centre")
        self.assertNotIn("Centre",
                         str(self.fit(data, "y ~ x + t | t")["warnings"]))

    def test_slopes_after_the_bar(self):
        rows = [{**row, "t": 1e6 + i % 4} for i, row in enumerate(sample())]
        self.same(rows, "y ~ x | id[t]", "y ~ x + factor(id):I(t - 1e6) | id")
        self.same(rows, "y ~ x | town[[w]]", "y ~ x + town:w")
        self.same(rows, "y ~ x | town^flag[w]",
                  "y ~ x + town:factor(flag):w | town^flag")

    def test_long_ids_compare_exactly(self):
        rows = [{**row, "key": 2 ** 60 + row["id"]} for row in sample()]
        self.same(rows, f"y ~ x + I(key == {2 ** 60 + 1})"
                  f" + I(key %in% c({2 ** 60 + 2}, {2 ** 60 + 3}))",
                  "y ~ x + I(id == 1) + I(id %in% 2:3)")

    def test_a_logical_warns_only_where_r_fits_another_model(self):
        data = self.write("a.csv", saved(sample()))
        for terms, warns in (("I(id > 5):w", True), ("I(id > 5)*w", False),
                             ("0 + I(id > 5)", True), ("flag:w", False),
                             ("I(id > 5):I(flag > 0) | id + flag", False)):
            with self.subTest(terms):
                fit = self.fit(data, "y ~ x + " + terms)
                self.assertEqual("logical" in str(fit["warnings"]), warns)

    def test_an_audit_tests_a_raw_quartic_as_an_orthogonal_one(self):
        rng = random.Random(4)
        data = self.write("a.csv", saved([
            {**row, "t": rng.randrange(1970, 2021)} for row in sample()]))
        rates = []
        for raw in ("TRUE", "FALSE"):
            self.mcsim("audit", data, f"y ~ poly(t, 4, raw = {raw})", "--out",
                       raw, "--replications", 200, "--no-figures")
            rates.append([row["rejection_rate"] for row in
                          rows_of(self.read(f"{raw}/summary.csv"))
                          if row["coefficient"] == "(joint)"])
        self.assertEqual(len(rates[0]), 54)
        self.assertEqual(rates[0], rates[1])

    def test_an_audit_is_redone_when_the_reading_changes(self):
        rows = sample()
        rows[0]["w"] = -99
        words = ["audit", self.write("a.csv", saved(rows)), "y ~ x + w",
                 "--replications", 8, "--no-figures"]
        self.mcsim(*words)
        self.assertIn("Reusing 0 ", self.mcsim(*words, "--na", -99).stderr)
        self.assertIn("Reusing 48 ", self.mcsim(*words).stderr)

    def test_models_that_cannot_be_fitted(self):
        data = self.write("a.csv", saved(sample()))
        self.refused(["fit", data, "y ~ I(id / 3) + x | id"],
                     "'I(id / 3)' is explained entirely")
        self.refused(["fit", data, "y ~ x | w"], "degrees of freedom")

    def test_errors_stay_with_their_names(self):
        data = self.write("a.csv", saved([{**row, "zero": 0}
                                          for row in sample()]))
        both = self.fit(data, "y ~ zero + x + id + w | id", "--focus", "w,x")
        for j, name in enumerate(both["focus"]):
            one = self.fit(data, "y ~ x + w | id", "--focus", name)
            self.assert_close(both["estimators"]["KSS"]["se"][j],
                              one["estimators"]["KSS"]["se"][0])

    def test_past_its_limit_hck_is_skipped_and_the_rest_print(self):
        rng = random.Random(2)
        rows = [{**row, "firm": rng.randrange(30)} for row in sample(26000)]
        data = self.write("a.csv", saved(rows))
        results = self.fit(data, "y ~ x | id + firm")["estimators"]
        self.assertIn("limit", results["HCK+"]["reason"])
        self.assertEqual(results["HCA"]["status"], "ok")
        self.assertEqual(self.fit(data, "y ~ x + w | id")
                         ["estimators"]["HCK"]["status"], "ok")
