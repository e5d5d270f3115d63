"""What makes the program quick, as far as no clock is needed to see it."""

import json
import os
import platform
import random
import re
import unittest

from harness import BUILD, ROOT, ProgramTest, config_in, rows_of

STUDY = {"design": {"type": "dummies", "n": 200, "pi": 0.04},
         "grid": {"q": [40, 175]}, "replications": 30}


def using(kernels):
    return {"env": dict(os.environ, MCSIM_KERNELS=kernels)}


class KernelTest(ProgramTest):
    def run_with(self, kernels, out, *words):
        done = self.mcsim(self.write("c.json", STUDY), "--out", out,
                          "--no-figures", *words, **using(kernels))
        return done.stderr, json.loads(self.read(f"{out}/run.json"))["kernels"]

    def supported(self):
        done = self.mcsim("list", status=2, **using("none"))
        return done.stderr.strip().split("choose from ")[1].split(", ")


class Kernels(KernelTest):
    def test_each_set_is_named_and_gives_the_same_table(self):
        self.assertEqual(self.run_with("", "widest")[1], self.supported()[-1])
        widest = rows_of(self.read("widest/summary.csv"))
        for name in self.supported():
            self.assertEqual(self.run_with(name, name)[1], name)
            for ours, theirs in zip(rows_of(self.read(f"{name}/summary.csv")),
                                    widest, strict=True):
                self.assertEqual(ours["rejection_rate"],
                                 theirs["rejection_rate"])
                if theirs["ci_width"]:
                    self.assert_close(float(ours["ci_width"]),
                                      float(theirs["ci_width"]))

    def test_a_wrong_name_costs_no_results(self):
        self.run_with("", "out")
        before = self.stored("out")
        done = self.mcsim("c.json", "--out", "out", "--fresh", status=2,
                          **using("sse9"))
        self.assertIn("MCSIM_KERNELS is 'sse9'", done.stderr)
        self.assertEqual(self.stored("out"), before)

    def test_no_set_shares_a_symbol_with_other_code(self):
        objects = list(BUILD.glob("core/CMakeFiles/*/simd/*.cpp.o"))
        self.assertTrue(objects)
        for path in objects:
            name = path.name.removesuffix(".cpp.o")
            listing = self.call(["nm", "--defined-only", "--extern-only",
                                 "--just-symbols", path]).stdout
            for symbol in listing.split():
                if "mcsim" in symbol or symbol.startswith("_Z"):
                    self.assertRegex(symbol, f"5mcsim{len(name)}{name}")


class SmallDesigns(ProgramTest):
    @unittest.skipUnless(platform.libc_ver()[0] == "glibc", "needs glibc")
    def test_a_draw_allocates_nothing(self):
        config = config_in(ROOT / "benchmarks/small_design.json")
        config["estimators"] = ["HO", "HC0", "HC1", "HC2", "HC3", "HCA",
                                "HCAc", "KSS", "HC3-full", "HC4", "HC5"]
        counts = []
        for replications in (1000, 41000):
            done = self.mcsim(
                self.write("c.json", config), "--replications", replications,
                "--threads", 1, "--out", "out", "--fresh", "--no-figures",
                env=self.preloading("counted_allocations"))
            counts.append(int(re.findall(r"allocations: (\d+)",
                                         done.stderr)[-1]))
        # What is left is for each block, and for the summary.
        self.assertLess(counts[1] - counts[0], 0.25 * 40000)


class LargeFactors(ProgramTest):
    def write_careers(self, persons, firms, reach):
        """Each person has three years, and moves before the last."""
        rng = random.Random(1)
        lines = ["person,firm,year,x,y"]
        for person in range(persons):
            firm = person % firms
            moved = (firm + rng.randint(1, reach)) % firms
            for year, place in enumerate((firm, firm, moved)):
                lines.append(f"{person},{place},{2000 + year},"
                             f"{rng.gauss(0, 1):.3f},{rng.gauss(0, 1):.3f}")
        return self.write("d.csv", "\n".join(lines))

    def test_clusters_work_or_say_why_not(self):
        data = self.write_careers(48000, 16000, 40)
        model = [data, "y ~ x | person + firm + year", "--estimators"]
        statuses = {}
        for cluster in ("person", "firm"):
            fit = self.fit(*model, "HC2,CR1,CR3,LCOCc", "--cluster", cluster)
            self.assertEqual(fit["controls_rank"], 48000 + 16000 - 1 + 2)
            statuses[cluster] = [
                result["status"] for result in fit["estimators"].values()]
        self.assertEqual(statuses["person"], ["ok"] * 4)
        self.assertEqual(statuses["firm"], ["ok"] * 2 + ["undefined"] * 2)
        self.assertIn("skipped: the clusters cut across",
                      fit["estimators"]["CR3"]["reason"])

    def test_a_factor_that_would_fill_in_is_refused(self):
        data = self.write_careers(300000, 90000, 89999)
        self.refused(["fit", data, "y ~ x | person + firm", "--estimators",
                      "HC4"],
                     "90,000 sparse control columns", "use coarser effects")

    def test_both_spellings_of_trends_agree(self):
        data = self.write_careers(17000, 10, 3)
        fits = [self.fit(data, formula, "--estimators", "HC1,HC3,KSS")
                for formula in ("y ~ x | person[year]",
                                "y ~ x + factor(person):year | person")]
        self.assertEqual([fit["controls_rank"] for fit in fits], [34000] * 2)
        for one, other in zip(*(fit["estimators"].values() for fit in fits)):
            self.assert_close(one["covariance"][0][0],
                              other["covariance"][0][0])

    def test_a_study_may_have_two_large_factors(self):
        config = {"design": {
            "type": "custom", "n": 80000, "variables": [
                {"name": "person", "value": "ceil(i / 4)"},
                {"name": "firm", "value": "ceil(i / 5) + uniform_int(0, 3)"},
                {"name": "x", "value": "normal()"},
                {"name": "y", "value": "x + normal()"}],
            "formula": "y ~ x | person + firm", "truth": {"x": 1}},
            "estimators": ["HC1", "KSS"], "replications": 3}
        rows = rows_of(self.summary(self.write("c.json", config), "out"))
        self.assert_close(float(rows[0]["ci_width"]),
                          float(rows[1]["ci_width"]), relative=0.1)
