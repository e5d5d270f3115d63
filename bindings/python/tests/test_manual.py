"""The examples of the README and the manual, and their made-up data."""

import io
import runpy

import pandas as pd
import pytest
from conftest import ROOT, examples_of, needs

import mcsim


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run(page, capsys):
    needs("statsmodels")
    exec(examples_of(page), {})
    assert "HCAc" in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore:picky failed")
def test_the_guide_runs(capsys):
    needs("statsmodels")
    exec(examples_of("docs/own-estimator-python.md"), {})
    printed = capsys.readouterr()
    assert "halfway & " in printed.out and "an outlier" in printed.out
    assert "only picky will be computed" in printed.err


@pytest.mark.parametrize("name, rival, mine, gain", [
    ("larger_of_two", "HC1", "larger", 0.05),
    ("newey_west", "HC1", "NW(12)", 0.2),
    ("imputation", "CR1", "imputation", 0.5)])
def test_an_example_shows_what_it_is_for(name, rival, mine, gain):
    needs("statsmodels")
    study = runpy.run_path(str(ROOT / f"examples/{name}.py"))["study"]
    rates = study.summary.groupby("estimator").rejection_rate.max()
    assert rates[mine] < rates[rival] - gain
    assert study.errors.empty and not study.warnings


def test_a_draw_is_the_programs(program):
    text = program("draw", "wages", "--replication", 3).stdout
    pd.testing.assert_frame_equal(mcsim.draw("wages", 3),
                                  pd.read_csv(io.StringIO(text), dtype=float))


def test_the_version_is_the_programs(program):
    assert program("--version").stdout == f"mcsim {mcsim.__version__}\n"


def test_every_panel_is_drawn():
    needs("matplotlib")
    study = mcsim.run({"design": {"type": "dummies", "n": 20},
                       "grid": {"q": [1, 2], "beta": range(70)},
                       "estimators": ["HC1"]}, 5)
    assert len({axes.get_title() for axes in study.plot()}) == 70
