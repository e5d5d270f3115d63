"""What is reused of the stored results of a user's functions."""

import json
import subprocess

import pandas as pd
import pytest
from own_functions import (DUMMIES, GENERATED, flaky, generate, hc0, rows_of,
                           run)

import mcsim

pytestmark = pytest.mark.filterwarnings("ignore:flaky failed")


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setenv("PATH", "")


class Counted:
    def __init__(self, factor=1.0):
        self.factor, self.calls = factor, 0

    def __call__(self, data):
        self.calls += 1
        return {**hc0(data), "se": self.factor}


def assert_equal_studies(ours, theirs):
    pd.testing.assert_frame_equal(ours.summary, theirs.summary,
                                  check_exact=True)
    pd.testing.assert_frame_equal(ours.errors, theirs.errors)


@pytest.mark.parametrize("config, drawn", [(DUMMIES, None),
                                           (GENERATED, generate)])
def test_a_study_is_the_same_however_it_was_put_together(config, drawn,
                                                         tmp_path):
    options = dict(methods={"flaky": flaky, "mine": hc0}, generate=drawn)
    whole = run(config, **options)
    run({**config, "estimators": []}, 25, out=tmp_path,
        methods={"flaky": flaky}, generate=drawn)
    run(config, 10, out=tmp_path, generate=drawn)
    resumed = run(config, out=tmp_path, **options)
    assert "results of HC0, flaky are reused" in resumed.notes[0]
    assert_equal_studies(resumed, whole)
    for part in (1, 2):
        run(config, out=tmp_path / str(part), shard=(part, 2), **options)
    assert_equal_studies(
        mcsim.merge([tmp_path / "1", tmp_path / "2"], tmp_path / "all"), whole)


def test_only_what_has_changed_is_computed_again(tmp_path):
    first, second = Counted(), Counted()

    def again():
        first.calls = second.calls = 0
        return run(DUMMIES, 200, out=tmp_path,
                   methods={"first": first, "second": second})

    again()
    assert "are reused; as a check" in again().notes[0]
    assert first.calls == second.calls < 20
    second.factor = 2.0
    study = again()
    assert first.calls < 20 and second.calls > 400
    assert "second are not reused, since they now come" in study.notes[0]
    assert rows_of(study, "second").mean_se.tolist() == [2, 2]
    second.factor = 1.0
    assert rows_of(again(), "second").mean_se.tolist() == [1, 1]
    assert second.calls < 30


def test_a_change_past_the_first_replications_is_found(tmp_path):
    config = {**DUMMIES, "grid": {"q": [1]}}
    first = {mcsim.draw(config, k).y[0] for k in (1, 2, 3)}
    later = [1.0]

    def mine(data):
        return {"se": 1.0 if data.y[0] in first else later[0]}

    for later[0] in (1.0, 2.0, 3.0, 2.0):
        study = run(config, out=tmp_path, methods={"mine": mine})
        assert rows_of(study, "mine").mean_se[0] == pytest.approx(
            (3 + 37 * later[0]) / 40)


def test_an_edit_of_a_helper_counts_though_no_check_would_show_it(tmp_path):
    def method(text):
        space = {"hc0": hc0}
        exec(f"def rare(data): return {text}\n"
             "def mine(data): return rare(data) or hc0(data)", space)
        return {"mine": space["mine"]}

    run(DUMMIES, out=tmp_path, methods=method("data.y[0] > 99"))
    study = run(DUMMIES, out=tmp_path, methods=method("data.y[0]>99  # no"))
    assert "HC0, mine are reused" in study.notes[0]
    study = run(DUMMIES, out=tmp_path, methods=method("data.y[0] > 98"))
    assert "the code has changed" in study.notes[0]


def test_built_in_results_go_stale_with_the_design(tmp_path):
    shift = [0.0]

    def shifted(parameters, rng):
        data = generate(parameters, rng)
        return data.assign(y=data.y + shift[0] * data.x)

    before = run(GENERATED, out=tmp_path, generate=shifted)
    shift[0] = 1.0
    after = run(GENERATED, out=tmp_path, generate=shifted)
    assert (after.summary.bias - before.summary.bias).tolist() == (
        pytest.approx([1, 1]))


def test_shards_of_different_functions_are_not_merged(tmp_path):
    for part in (1, 2):
        run(DUMMIES, out=tmp_path / str(part), shard=(part, 2),
            methods={"mine": Counted(part)})
    with pytest.raises(mcsim.InputError, match="a different study"):
        mcsim.merge([tmp_path / "1", tmp_path / "2"], tmp_path / "all")
    with pytest.warns(mcsim.McsimWarning, match="Missing shards: 2/2"):
        mcsim.merge(tmp_path / "1", tmp_path / "half")


def test_the_program_reports_and_says_why_it_cannot_extend(program, tmp_path):
    out = tmp_path / "out"
    study = run(DUMMIES, out=out, methods={"flaky": flaky})
    files = {name: (out / name).read_bytes()
             for name in ("summary.csv", "errors.csv", "table.tex")}
    assert b"hc0" not in (out / "draws.sqlite").read_bytes()
    assert "cannot extend it" in program("report", out).stderr
    assert files == {name: (out / name).read_bytes() for name in files}
    resolved = json.loads((out / "run.json").read_text())["config"]
    for config in (DUMMIES, resolved):
        (tmp_path / "c.json").write_text(json.dumps(config))
        with pytest.raises(subprocess.CalledProcessError) as refused:
            program("c.json", "--out", out)
        assert "never holds code" in " ".join(refused.value.stderr.split())
    assert_equal_studies(run(resolved, methods={"flaky": flaky}), study)
