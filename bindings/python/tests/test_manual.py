"""The examples of the README and the manual, and their made-up data."""

import io

import pandas as pd
import pytest
from conftest import examples_of

import mcsim


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run(page, capsys):
    exec(examples_of(page), {})
    assert "HCAc" in capsys.readouterr().out


def test_a_draw_is_the_programs(program):
    text = program("draw", "wages", "--replication", 3).stdout
    pd.testing.assert_frame_equal(mcsim.draw("wages", 3),
                                  pd.read_csv(io.StringIO(text), dtype=float))


def test_the_version_is_the_programs(program):
    assert program("--version").stdout == f"mcsim {mcsim.__version__}\n"


def test_every_panel_is_drawn():
    study = mcsim.run({"design": {"type": "dummies", "n": 20},
                       "grid": {"q": [1, 2], "beta": range(70)},
                       "estimators": ["HC1"]}, 5)
    assert len({axes.get_title() for axes in study.plot()}) == 70
