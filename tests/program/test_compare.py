"""mcsim compare with any paper's table, and the literature's configs."""

import math

from harness import ROOT, ProgramTest, rows_of

STUDY = {"design": {"type": "dummies", "n": 40, "pi": 0.2},
         "grid": {"q": [1, 10], "size": {"small": {}, "-big, too": {"n": 80}}},
         "estimators": ["HC0", "HC3"], "replications": 2000}


class AnyTable(ProgramTest):
    def setUp(self):
        super().setUp()
        self.rows = rows_of(self.summary(self.write("c.json", STUDY), "out"))

    def compare(self, text, status=0):
        return self.mcsim("compare", "out", self.write("t.csv", text),
                          status=status).stdout

    def test_a_runs_own_summary_matches_it(self):
        self.assertIn("104 of 104", self.compare(self.read("out/summary.csv")))

    def test_the_z_score_follows_the_digits_and_the_replications(self):
        row = self.rows[-1]
        ours, error = float(row["ci_width"]), float(row["ci_width_mcse"])
        for text, half, count in (("0.6", 0.05, 500), (".600", 5e-4, 500),
                                  ("6.0e-1", 5e-3, 40), ("0.60", 5e-3, "")):
            z = (ours - 0.6) / math.sqrt(
                error ** 2 * (1 + 2000 / (count or 10000)) + half ** 2 / 3)
            self.assertIn(f"{z:+.2f}", self.compare(
                "Size,q,pi,estimator,ci_width,replications\n"
                f'"-big, too",10.0,.2,HC3,{text},{count}\n',
                status=int(abs(z) > 4.5)))

    def test_coverage_is_one_minus_the_rate(self):
        rate = float(self.rows[0]["rejection_rate"])
        head = "q,size,estimator,coverage\n1,small,HC0,"
        self.assertIn("+0.00", self.compare(f"{head}{1 - rate - 1e-6:.6f}"))
        self.assertIn("OUT", self.compare(f"{head}{rate:.3f}", status=1))
        self.assertIn("OUT", self.compare(f"{head}1", status=1))

    def test_what_is_not_compared_is_said(self):
        text = " ".join(self.compare(
            "table,q,size,pi,estimator,coverage\n1,1,small,0.2,hc0,0.93\n"
            "1,1,small,0.2,HC3,–\n"
            "1,1,small,0.3,HC0,0.5\n1,1,small,0.2,HC9,0.5\n").split())
        self.assertIn("measure: table.", text)
        self.assertIn("2 published figures are for", text)
        self.assertIn("1 of 1", text)

    def test_a_doubtful_reference_is_refused(self):
        for text, part in [
                ("q,size,estimator,coverage\n1,small,HC0,93.1", "percentage"),
                ("q,estimator,coverage\n1,HC0,0.9", "a column 'size'"),
                ("q,size,estimator,rate\n1,small,HC0,0.1", "no figures"),
                ("q,size,estimator,coverage\n2,small,HC0,0.9", "none of its"),
                ("q,size,estimator,coverage\n1,small,HC0,x", "not a number"),
                ("q,size,estimator,coverage,replications\n1,small,HC0,0.9,0",
                 "whole number"),
                ("q;size;estimator;coverage;replications\n"
                 "1;small;HC0;0,9;5.000", "thousands"),
                ('q,size,estimator,coverage\n"1,000",small,HC0,0.9',
                 "thousands"),
                ('q,size,estimator,coverage\n"+1,000",small,HC0,0.9',
                 "thousands"),
                ("q,size,law,estimator,coverage\n1,small,a,HC0,0.9\n"
                 "1,small,b,HC0,0.9", "called law")]:
            with self.subTest(text):
                self.refused(["compare", "out", self.write("t.csv", text)],
                             part)


class Literature(ProgramTest):
    def test_cattaneo_jansson_and_newey(self):
        for name in ("cjn_dummies", "cjn_panel"):
            self.summary(name, name, "--replications", 600)
            self.assertIn("140 of 140", self.mcsim(
                "compare", name,
                ROOT / f"configs/reference/{name}.csv").stdout)

    def test_cameron_gelbach_and_miller(self):
        name = "cameron_gelbach_miller"
        rows = rows_of(self.summary(name, name, "--replications", 1000))
        self.assertIn("23 of 23", self.mcsim(
            "compare", name, ROOT / f"configs/reference/{name}.csv").stdout)
        # Two of its 32 sign vectors tie with the sample, so p >= 1/16.
        self.assertEqual([row["rejection_rate"] for row in rows if (
            row["clusters"], row["estimator"]) == ("5", "WCR")], ["0"])

    def test_pustejovsky_and_tipton(self):
        name = "pustejovsky_tipton"
        self.summary(name, name, "--replications", 400, "--set", "clusters=15")
        text = self.mcsim("compare", name,
                          ROOT / f"configs/reference/{name}.csv").stdout
        self.assertIn("72 of 72", text)
        # Such long names of cells do not tear the table apart.
        self.assertEqual(text.count("Estimator"), 1)

    def test_each_config_runs_without_a_warning(self):
        for name in ("mackinnon", "long_ervin", "cribari_neto",
                     "imbens_kolesar"):
            done = self.mcsim(name, "--replications", 20, "--no-figures",
                              "--quiet")
            self.assertEqual(done.stderr, "")
            rows = rows_of(self.read(f"results/{name}/summary.csv"))
            self.assertEqual({row["replications_used"] for row in rows},
                             {"20"})
