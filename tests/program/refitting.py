"""Randomization inference by fitting each assignment anew, in plain Python."""

import itertools
import math


def dot(x, z):
    return math.fsum(a * b for a, b in zip(x, z))


def without(basis, x):
    for direction in basis * 2:
        overlap = dot(direction, x)
        x = [a - overlap * b for a, b in zip(x, direction)]
    return x


def extended(basis, columns):
    basis = list(basis)
    for column in columns:
        rest = without(basis, column)
        if dot(rest, rest) > 1e-18 * dot(column, column):
            basis.append([a / math.sqrt(dot(rest, rest)) for a in rest])
    return basis


def assignments(rows, of, by, strata=None, time=None):
    """Each distinct one, as the rows that it gives."""
    histories, members = {}, {}
    for number, row in enumerate(rows):
        unit = row.get(by, number)
        histories.setdefault(unit, {})[row.get(time)] = row[of]
        members.setdefault(row.get(strata), {})[unit] = None
    orders = [sorted(set(itertools.permutations(
        tuple(sorted(histories[unit].items())) for unit in units)))
        for units in members.values()]
    units = [unit for stratum in members.values() for unit in stratum]
    for choice in itertools.product(*orders):
        given = dict(zip(units, map(dict, itertools.chain(*choice))))
        yield [{**row, of: given[row.get(by, number)][row.get(time)]}
               for number, row in enumerate(rows)]


class Refitting:
    """`focus` and `controls` give a row's values in each of those columns."""

    def __init__(self, rows, others, focus, controls, cluster, weights=None):
        self.rows, self.focus, self.controls = rows, focus, controls
        self.clusters = [row.get(cluster, i) for i, row in enumerate(rows)]
        self.roots = [math.sqrt(row.get(weights, 1)) for row in rows]
        self.real = self.factorised(rows)
        self.others = [self.factorised(other) for other in others]

    def columns(self, values, rows):
        return [[root * value for root, value in zip(self.roots, column)]
                for column in zip(*map(values, rows))]

    def factorised(self, rows):
        """A basis of all columns, and each coefficient's weights."""
        controls = extended([], self.columns(self.controls, rows))
        focus = self.columns(self.focus, rows)
        basis = extended(controls, focus)
        if len(basis) < len(controls) + len(focus):
            return None
        rests = [without(extended(controls, focus[:j] + focus[j + 1:]), column)
                 for j, column in enumerate(focus)]
        return basis, [[a / dot(v, v) for a in v] for v in rests]

    def scores(self, weights, residuals):
        sums = dict.fromkeys(self.clusters, 0)
        for cluster, a, u in zip(self.clusters, weights, residuals):
            sums[cluster] += a * u
        return list(sums.values())

    def statistic(self, fit, outcome, combinations, studentised):
        basis, each = fit
        weights = [[dot(row, at) for at in zip(*each)] for row in combinations]
        if len(weights) == 1 and not studentised:
            return dot(weights[0], outcome) ** 2
        weights = extended([], weights)
        estimates = [dot(a, outcome) for a in weights]
        if not studentised:
            return dot(estimates, estimates)
        residuals = without(basis, outcome)
        scores = [self.scores(a, residuals) for a in weights]
        if len(weights) == 1:
            return estimates[0] ** 2 / max(dot(scores[0], scores[0]), 1e-300)
        (b, c), (s, t) = estimates, scores
        return ((b * b * dot(t, t) - 2 * b * c * dot(s, t) + c * c * dot(s, s))
                / (dot(s, s) * dot(t, t) - dot(s, t) ** 2))

    def p(self, method, nulls, combinations):
        """With the whole focus at `nulls`, for one or two combinations."""
        outcome = [root * (row["y"] - dot(self.focus(row), nulls))
                   for root, row in zip(self.roots, self.rows)]
        test = (outcome, combinations, method == "RI")
        real = self.statistic(self.real, *test) * (1 - 1e-9)
        return sum(fit is None or self.statistic(fit, *test) >= real
                   for fit in self.others) / len(self.others)
