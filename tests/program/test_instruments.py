"""fit with instruments."""

import json

from clustered_data import ClusteredTest
from harness import ROOT

CASES = ROOT / "tests/data/cases/instruments"


class Cases(ClusteredTest):
    def test_every_figure_matches(self):
        cases = json.loads((CASES / "expected.json").read_text())
        self.assertEqual(len(cases), 7)
        for name, case in cases.items():
            words = [word for key in ("cluster", "weights") if case[key]
                     for word in (f"--{key}", case[key])]
            fit = self.fit(CASES / case["file"], case["formula"], *words,
                           "--estimators", ",".join(case["estimators"]))
            found = fit["instruments"]
            self.assertEqual(found["rank"], case["instruments_rank"])
            self.assert_same(found["first_stage_f"], case["first_stage"]["f"])
            self.assert_same([found["effective_f"]],
                             case["first_stage"].get("effective_f", [None]))
            for estimator, expected in case["estimators"].items():
                with self.subTest(case=name, estimator=estimator):
                    result = fit["estimators"][estimator]
                    self.assertEqual(result["status"],
                                     "ok" if expected else "undefined")
                    for key, value in (expected or {}).items():
                        self.assert_same(result.get(key, fit.get(key)), value)
