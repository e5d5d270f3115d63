"""The paper's Table 4. Set MCSIM_WAGEPAN to the path of wagepan.csv."""

import math
import os
import unittest

from harness import ROOT, ProgramTest

DATA = os.environ.get("MCSIM_WAGEPAN", "")
FORMULA = (ROOT / "configs/reference/union.formula").read_text()


@unittest.skipUnless(os.path.isfile(DATA), "MCSIM_WAGEPAN names no file")
class Union(ProgramTest):
    def test_every_published_digit(self):
        # The paper's intervals are at 1.96 standard errors exactly.
        fit = self.fit(DATA, FORMULA, "--min-count", 2,
                       "--alpha", math.erfc(1.96 / math.sqrt(2)))
        self.assertEqual((fit["n"], fit["controls_rank"],
                          fit["perfectly_explained"]), (4360, 1086, 36))
        self.assertEqual(round(fit["estimate"][0], 6), 0.074346)
        self.assertEqual(fit["leverage"]["above_half"], 303)
        results = fit["estimators"]
        self.assertEqual(results.pop("HCK")["status"], "undefined")
        self.assertEqual(
            {name: round(r["se"][0], 6) for name, r in results.items()},
            {"HC0": .017205, "HC1": .019858, "HC2": .019785, "HC3": .023230,
             "HCA": .019288, "HCK+": .019732, "HCAc": .019031, "KSS": .019301})
        for name, interval in {
                "HC0": [.0406, .1081], "HC1": [.0354, .1133],
                "HC2": [.0356, .1131], "HC3": [.0288, .1199],
                "HCA": [.0365, .1122]}.items():
            self.assertEqual([round(end, 4) for end in results[name]["ci"][0]],
                             interval)

    def test_with_only_empty_dummies_dropped(self):
        fit = self.fit(DATA, FORMULA, "--estimators", "HC0")
        self.assertEqual((fit["controls_rank"], fit["perfectly_explained"],
                          round(fit["estimate"][0], 6)), (1123, 127, .076146))
