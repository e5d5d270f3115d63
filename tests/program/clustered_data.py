"""Made-up panels, for the tests of fit and audit."""

import random

from harness import ProgramTest


def panel(states=40, units=2, years=3):
    rng = random.Random(1)
    rows = []
    for state in range(states):
        shock, level = rng.gauss(0, 1), rng.gauss(0, 1)
        for unit in range(units):
            for year in range(years):
                x = level + rng.gauss(0, 1)
                rows.append({
                    "y": shock + rng.gauss(0, 1), "x": x, "z": rng.gauss(0, 1),
                    "state": f"s{state}", "unit": units * state + unit,
                    "year": year, "pop": rng.lognormvariate(0, 1)})
    return rows


class ClusteredTest(ProgramTest):
    def data(self, rows, name="data.csv"):
        lines = [rows[0].keys()] + [row.values() for row in rows]
        return self.write(name, "".join(",".join(map(str, line)) + "\n"
                                        for line in lines))

    def results(self, rows, formula, *words):
        return self.fit(self.data(rows), formula, *words)["estimators"]

    def assert_same(self, found, expected):
        if isinstance(expected, dict):
            self.assertEqual(list(found), list(expected))
            self.assert_same(list(found.values()), list(expected.values()))
        elif isinstance(expected, list):
            self.assertEqual(len(found), len(expected))
            for one, other in zip(found, expected):
                self.assert_same(one, other)
        elif isinstance(expected, float):
            self.assert_close(found, expected, 1e-7)
        else:
            self.assertEqual(found, expected)
