import json

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, needs

import mcsim

CONFIG = {"design": {"type": "dummies", "n": 100}, "grid": {"q": [1, 41]},
          "estimators": ["HC0", "HCA"], "alternatives": [0.1, 0.3],
          "replications": 300, "seed": 2 ** 63 + 1}


def assert_same(table, path):
    pd.testing.assert_frame_equal(table, pd.read_csv(path), check_dtype=False,
                                  rtol=1e-8)


def test_a_dict_a_path_and_the_program_agree(program, tmp_path):
    path = tmp_path / "study.json"
    path.write_text(json.dumps(CONFIG))
    program(path, "--out", "theirs", "--no-figures")
    with_numpy = dict(CONFIG, grid={"q": np.array([1, 41])})
    for study in (mcsim.run(with_numpy), mcsim.run(path, threads=1)):
        assert_same(study.summary, tmp_path / "theirs/summary.csv")
        assert_same(study.power, tmp_path / "theirs/power.csv")


def test_a_bundled_config_writes_nothing(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = mcsim.run("panel", replications=50, seed=3)
    assert list(tmp_path.iterdir()) == []
    program("panel", "--replications", 50, "--seed", 3, "--no-figures")
    assert_same(study.summary, tmp_path / "results/panel/summary.csv")


def test_a_folder_is_shared_with_the_program(program, tmp_path):
    def reused():
        run = json.loads((tmp_path / "out/run.json").read_text())
        return run["timings"]["replications_reused"]

    (tmp_path / "study.json").write_text(json.dumps(CONFIG))
    mcsim.run(CONFIG, replications=100, out=tmp_path / "out")
    assert (tmp_path / "out/figures/rejection.svg").exists()
    program("study.json", "--out", "out")
    assert reused() == 200
    mcsim.run(CONFIG, replications=400, out=tmp_path / "out")
    assert reused() == 600
    mcsim.run(CONFIG, out=tmp_path / "out", fresh=True)
    assert reused() == 0


def test_an_audit_is_the_programs(data, program, tmp_path):
    data.to_csv(tmp_path / "data.csv", index=False)
    program("audit", "data.csv", "y ~ x | state", "--replications", 200,
            "--seed", 4, "--out", "theirs", "--no-figures")
    audit = mcsim.audit("y ~ x | state", data, replications=200, seed=4)
    assert_same(audit.summary, tmp_path / "theirs/summary.csv")
    ours = audit.recommendation
    theirs = json.loads((tmp_path / "theirs/audit.json").read_text())
    # The two are built for different processors, and round differently.
    for name, figures in theirs["methods"].items():
        for key, value in figures.items():
            assert ours["methods"][name][key] == pytest.approx(value, rel=1e-8)
    assert {**ours, "methods": None} == {**theirs, "methods": None}
    assert repr(audit).startswith("Recommended: ")
    assert audit.recommendation["recommended"] in audit.verdict[0]
    assert "Rows: 240 read" in repr(audit)
    assert "give 'cluster'" in audit.verdict[-1]
    assert "<table>" in audit._repr_html_()


def test_a_plot_shows_the_summary(data, tmp_path):
    needs("matplotlib")
    study = mcsim.run(dict(CONFIG, title="From $1 to $2_"))
    axes = study.plot("width")
    drawn = [line.get_ydata() for line in axes.get_legend_handles_labels()[0]]
    np.testing.assert_allclose(np.ravel(drawn, "F"), study.summary.ci_width)
    assert len(study.plot("power")) == 2
    audit = mcsim.audit("y ~ x", data, replications=50)
    for axes in (study.plot(), audit.plot()):
        assert axes.get_yscale() == "log"
        axes.figure.savefig(tmp_path / "figure.png")
    with pytest.raises(mcsim.InputError, match="choose from rejection, width"):
        audit.plot("power")


@pytest.mark.parametrize("options, message", [
    ({"config": "designZ"}, "did you mean"),
    ({"config": 3}, "'config' is 3"),
    ({"config": {"design": {"type": "dummies", "q": {1}}}}, "a set"),
    ({"config": dict(CONFIG, name="a/b")}, "use 'out'"),
    ({"replications": 0}, "'replications' is 0"),
    ({"threads": 0}, "'threads' is 0"),
    ({"out": ""}, "name a folder"),
    ({"out": __file__}, "with 'out'")])
def test_refusals(options, message):
    with pytest.raises(mcsim.InputError, match=message) as raised:
        mcsim.run(**{"config": CONFIG, **options})
    assert "--" not in str(raised.value)


def test_draws_and_results_are_those_of_the_stored_run():
    folder = ROOT / "tests/data/stored-run"
    for name, found, tolerance in (
            ("draw", mcsim.draw(folder / "config.json"), 1e-13),
            ("summary", mcsim.run(folder / "config.json").summary, 1e-10)):
        stored = pd.read_csv(folder / f"{name}.csv",
                             float_precision="round_trip")
        stored = stored.select_dtypes("number")
        np.testing.assert_allclose(found[stored.columns].astype(float), stored,
                                   rtol=tolerance)


def test_the_figures_of_a_folder_need_no_gnuplot(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    mcsim.run("panel", 5, out=tmp_path / "out")
    assert (tmp_path / "out/figures/width.pdf").read_bytes()[:4] == b"%PDF"
    assert "image/svg" in (tmp_path / "out/report.html").read_text("utf-8")
