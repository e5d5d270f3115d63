"""Input that is allowed, but likely means something else, gets a word."""

import random
import resource

from harness import ProgramTest, rows_of

NORMAL = {"g": "i %% 10", "x": "normal()", "y": "normal()"}


def custom(values=(), top=(), **keys):
    """A variable's value may be a dict of its keys."""
    variables = [{"name": name, **(value if isinstance(value, dict)
                                   else {"value": value})}
                 for name, value in {**NORMAL, **dict(values)}.items()]
    return {"design": {"type": "custom", "n": 60, "variables": variables,
                       "formula": "y ~ x", "truth": {"x": 0}, **keys},
            "replications": 20, **dict(top)}


def limited(kind, most):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (most, most))}


class StudyTest(ProgramTest):
    def run_config(self, config, *words, **options):
        return self.mcsim(self.write("c.json", config), "--out", "out",
                          "--quiet", *words, **options)

    def notes(self, config):
        done = self.run_config(config, "--no-figures")
        return " ".join(done.stderr.split())

    def column(self, config, name):
        done = self.mcsim("draw", self.write("c.json", config))
        return [float(row[name]) for row in rows_of(done.stdout)]


class Configs(StudyTest):
    def test_a_lag_has_no_order(self):
        for value in ("0.5*lag(a,1) + 0.3*lag(a,2) + normal()", "lag(a, 2)",
                      "lag(a, 0) - lag(a, 1)", "lag(a, -1)"):
            self.assertIn("AR(2) 0.5*lag(a, 0) + 0.3*lag(lag(a, 0), 0)",
                          self.notes(custom({"a": value})))
        self.assertIn("one column back", self.notes(
            custom({"a": {"value": "left(a, 2)", "columns": 3}})))
        for value in ("lag(a, first = 2)", "lag(a, 1)", "lag(a, normal())",
                      "lag(a, 0) + lag(lag(a, 0), 0)"):
            self.assertNotIn("warning", self.notes(custom({"a": value})))

    def test_the_advised_ar2_is_one(self):
        config = custom({"a": "0.5*lag(a, 0) + 0.3*lag(lag(a, 0), 0) + x"})
        a, x = ([0, 0] + self.column(config, name) for name in "ax")
        for t in range(2, len(a)):
            self.assert_close(a[t], 0.5 * a[t - 1] + 0.3 * a[t - 2] + x[t],
                              floor=1e-12)

    def test_per_does_not_group_a_mean(self):
        for value in ("mean(x)", "sd(x) + normal()"):
            self.assertIn('add "within": "g"', self.notes(
                custom({"m": {"value": value, "per": "g"}})))
        for keys in ({"value": "mean(x)", "per": "g", "within": "g"},
                     {"value": "scale(normal())", "per": "g"}):
            self.assertNotIn("warning", self.notes(custom({"m": keys})))

    def test_every_unused_parameter_is_named(self):
        notes = self.notes(custom(
            {"y": "normal(rho, sd = 2) + 0 * mean(x)"}, rho=0, rh0=0.9,
            alpha=0.1, seed=7, sd=3, mean=1))
        for name in ("rh0", "alpha", "seed", "sd", "mean"):
            self.assertIn(f"nothing uses the parameter '{name}'", notes)
        self.assertIn("'rh0'; did you mean 'rho'?", notes)
        self.assertIn("'seed'; as a setting of the study", notes)
        self.assertNotIn("parameter 'rho'", notes)
        self.assertIn("parameter 'sd'", self.notes(custom(
            {"y": "normal(0, sd = 2)"}, top={"grid": {"sd": [1, 2]}})))

    def test_q_over_n_leaves_out_rows_of_weight_zero(self):
        # Five groups of six rows are left.
        self.notes(custom({"w": "g < 5", "z": "normal()"}, weights="w",
                          formula="y ~ x + z | g"))
        self.assertRegex(self.read("out/table.md"), r"q/n *\| *0?\.20* ")

    def test_a_label_is_no_format(self):
        labels = ["10% treated", "10%", "%s %n %%"]
        self.run_config(custom({"y": "b * normal()"}, top={"grid": {"share": {
            label: {"b": 1} for label in labels + ["%" + "é" * 40]}}}))
        for label in labels:
            self.assertIn(f">{label}<", self.read("out/figures/rejection.svg"))

    def test_two_way_clusters_rule_out_some_estimators_at_once(self):
        config = custom({"h": "i %% 7"}, cluster=["g", "h"], top={
            "estimators": ["CR1", "CR3", "WCR",
                           {"name": "CR2", "fallback": "CR1"}]})
        warning = "CR3, WCR: with two-way clusters"
        self.assertIn(warning, self.notes(config))
        self.assertIn(warning, self.mcsim("check", "c.json").stderr)
        self.assertTrue(rows_of(self.read("out/summary.csv"))[0]["ci_width"])

    def test_no_estimator_for_another_job_is_suggested(self):
        for name, advice in (("HAC", "serial correlation"), ("2SLS", "instr"),
                             ("Newey-West", "serial"), ("CRE", "coefficients"),
                             ("LASSO", "choose from"), ("SSK", "choose from"),
                             ("hc2_full", "mean 'HC2-full'?"),
                             ("LOCC", "choose from"), ("WCRR", "mean 'WCR'?")):
            self.refused([self.write("c.json", custom(
                top={"estimators": [name]}))], advice)


class Resources(StudyTest):
    def test_a_large_design_is_refused_before_it_is_drawn(self):
        # Its variables alone would take 2.4 GB.
        done = self.run_config(
            custom({"z": {"value": "normal()", "columns": 300}}, n=1000000,
                   formula="y ~ x + z", top={"estimators": ["HC1"]}),
            status=2, **limited(resource.RLIMIT_AS, 1 << 30))
        self.assertIn("past the memory limit", done.stderr)

    def test_a_worker_keeps_its_kind_of_error(self):
        done = self.run_config(
            custom({"w": "uniform() - 1e-4"}, weights="w"),
            "--replications", 100000, status=2)
        self.assertRegex(done.stderr, r"replication \d+: the weight in row")
        done = self.run_config(
            {"design": {"type": "dummies", "n": 20000, "q": 300},
             "estimators": ["HCK"]}, "--threads", 1, status=1,
            **limited(resource.RLIMIT_AS, 1 << 30))
        self.assertIn("out of memory; use fewer", done.stderr)

    def test_a_long_chain_of_conditions_needs_no_large_stack(self):
        chain = "0?0:" * 990 + "normal()"
        self.run_config(custom({"y": chain}), "--threads", 2, "--no-figures",
                        **limited(resource.RLIMIT_STACK, 512 << 10))

    def test_an_audit_of_many_coefficients_keeps_within_bounds(self):
        # A solution for each pair of them would take 800 MB.
        rng = random.Random(1)
        names = [f"x{j}" for j in range(50)]
        self.write("d.csv", ",".join(["y", *names]) + "\n" + "".join(
            ",".join(str(rng.randrange(999)) for _ in range(51)) + "\n"
            for _ in range(40000)))
        self.mcsim("audit", "d.csv", "y ~ .", "--focus", ",".join(names),
                   "--estimators", "HCK", "--replications", 2, "--threads", 1,
                   "--no-figures", **limited(resource.RLIMIT_AS, 700 << 20))


class Formulas(ProgramTest):
    def setUp(self):
        super().setUp()
        rng = random.Random(1)
        self.write("d.csv", "y,x,exper,near,v,w\n" + "".join(
            f"{rng.random()},{rng.random()},{i % 7},{i % 2},"
            f"{0.1 * (i % 4) if i % 3 else i % 4 / 10},{1 + i % 5}\n"
            for i in range(60)))

    def warnings(self, formula, *words):
        fit = self.fit("d.csv", formula, "--estimators", "HC1", *words)
        return " ".join(fit["warnings"])

    def test_what_follows_the_bar_is_no_instrument(self):
        for formula in ("y ~ x + exper | near + exper",
                        "y ~ x + log(w) | near + log(w)"):
            self.assertIn("fixed effects, not instruments",
                          self.warnings(formula))
        self.assertEqual(self.warnings("y ~ x + exper | near"), "")
        self.assertIn("not instruments", self.mcsim(
            "check", self.write("c.json", custom(formula="y ~ x + g | g"))
        ).stderr)

    def test_a_random_effect_has_its_own_message(self):
        for term in ("(1|exper)", "(1 + x | exper)", "(x || exper)"):
            self.refused(["fit", "d.csv", f"y ~ x + {term}"], "random effect",
                         "y ~ x | exper")
        self.refused(["fit", "d.csv", "y ~ x + (w > 2 | near)"], "inside I()")

    def test_another_letter_case_is_a_guess(self):
        self.assertIn("no column 'X', so 'x'", self.warnings("y ~ X"))
        self.assertIn("no column 'W', so 'w'",
                      self.warnings("y ~ x", "--weights", "W"))

    def test_numbers_that_differ_by_rounding_are_one_level(self):
        self.assertIn("0.30000000000000004", self.read("d.csv"))
        for formula in ("y ~ x + factor(v)", "y ~ x | v",
                        "y ~ x + factor(10 * v)"):
            self.assertEqual(self.fit("d.csv", formula)["controls_rank"], 4)
        long_ids = "y ~ x + factor(1e15 + exper)"
        self.assertEqual(self.fit("d.csv", long_ids)["controls_rank"], 7)

    def test_a_row_that_is_all_but_explained_is_named(self):
        self.assertIn("leverage within 1e-10 of one", " ".join(self.fit(
            "d.csv", "y ~ x + I(w + 1e7 * (rank(y) == 1))")["warnings"]))
