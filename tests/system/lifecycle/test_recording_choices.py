"""Recording only some cells and times, changing that at a resume, and looking at a running job."""

import json
import signal

import numpy as np
import pytest

import poise
import support
from protocols import experiment
from support import assert_same, run, spikes

NARROW = {"spikes": ["a", "b", "wave"], "start": "0.2 s", "stop": "0.45 s", "traces": {"cells": {"e": [100]}}}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    with poise.open(run(experiment(folder), folder / "out.h5")) as result:
        yield result


def rerun(whole, out, record, *flags, ranks=1, **settings):
    return run(
        whole.path.parent / "model.yaml", out, *flags, ranks=ranks, settings={"record": record, **settings}
    )


def test_a_window_and_subsets_hold_just_their_part(whole, out):
    cells = np.union1d(whole.subsets["a"].cells, whole.subsets["b"].cells)
    assert_same(whole.path, rerun(whole, out, NARROW), "statistics/")
    with poise.open(out) as part:
        assert part.recorded_groups == ["e", "wave"] and part.recorded("e")[0][:2] == (0.2, 0.45)
        assert np.array_equal(part.spikes("e"), whole.spikes("e", cells, 0.2, 0.45))
        assert np.array_equal(part.trace("e")[1].values[:, 0], whole.trace("e")[1].values[200:451, 1])
        for statistic in poise.rates, poise.isi_cv, poise.fano_factors:
            found = statistic(part, "e")
            assert np.isnan(np.delete(found, cells)).all()
            assert np.array_equal(
                found[cells], statistic(whole, "e", start=0.2, stop=0.45)[cells], equal_nan=True
            )
        counts = poise.spike_counts(whole, "e", cells, start=0.2, stop=0.45)
        assert poise.mean_covariance(part, "e", "e") == pytest.approx(
            np.cov(counts)[np.triu_indices(len(cells), 1)].mean()
        )
        assert len(poise.to_neo(part, "e")) == len(cells)
        poise.report(part, out.with_suffix(".html"))


def test_what_was_not_recorded_does_not_pass_for_silence(whole, out):
    with poise.open(rerun(whole, out, NARROW)) as part:
        for ask in (
            lambda: part.spikes("e", [0]),
            lambda: part.spikes("c"),
            lambda: part.spikes("e", stop=0.1),
            lambda: poise.rates(part, "e", start=0.1),
        ):
            with pytest.raises(poise.ResultError, match="82 cells from 0.2 to 0.45 s"):
                ask()
        with pytest.warns(poise.ResultWarning, match="only some"):
            part.spikes("e", start=0.1)


@pytest.mark.ranks
def test_what_is_recorded_may_change_at_a_resume(whole, out):
    rerun(whole, out, {"spikes": "none"}, duration="0.1 s")
    rerun(
        whole,
        out,
        {"spikes": ["a"], "traces": {"cells": {"e": [100]}}},
        "--resume",
        ranks=2,
        duration="0.3 s",
    )
    last = {
        "spikes": ["e", "i"],
        "interval": "50 ms",
        "traces": {"cells": {"e": [0, 100]}},
        "synapses": {"projections": ["ee"]},
    }
    rerun(whole, out, last, "--resume", ranks=3)
    assert_same(whole.path, out, "statistics/")
    with poise.open(out) as found:
        assert [(span.start, span.stop, len(span.cells)) for span in found.recorded("e")] == [
            (0.1, 0.3, 80),
            (0.3, 0.6, 150),
        ]
        assert np.array_equal(found.spikes("a"), whole.spikes("a", start=0.1))
        assert np.array_equal(found.spikes("i"), whole.spikes("i", start=0.3))
        assert found.population_rate("a").times[2:5] == pytest.approx([0.3, 0.35, 0.4])
        assert found.snapshot("ee").data.mean() == pytest.approx(whole.statistic("j_mean", "ee"))
        (cells, (times, voltages)), expected = found.trace("e"), whole.trace("e")[1].values[101:, ::-1].copy()
        expected[:200, 1] = np.nan
        assert (
            list(cells) == [100, 0]
            and times[0] == 0.101
            and np.array_equal(voltages, expected, equal_nan=True)
        )
    (out.parent / "stored.yaml").write_text(support.stored_model(out))
    again = run(out.parent / "stored.yaml", out.parent / "again.h5")
    for under in "spikes/", "traces", "recorded/":
        assert_same(out, again, under)


def test_a_finished_run_cannot_record_more(whole, out):
    rerun(whole, out, {"spikes": "none"})
    done = support.poise(
        "run", whole.path.parent / "model.yaml", "-o", out, "--resume", settings={"record": None}, expect=2
    )
    assert "give a longer duration" in done.stderr


@pytest.mark.slow
def test_a_job_can_be_watched_and_stopped_and_then_record_more(out):
    words = support.command(
        "run",
        support.MODELS / "kohonen.yaml",
        "-o",
        out,
        settings={"size": 1000, "duration": "1 h", "record.spikes": "none"},
    )
    job = support.start(words)
    try:
        support.wait_until(lambda: out.with_name("out.h5.state").joinpath("progress.jsonl").exists())
        seen = support.wait_until(lambda: (now := poise.progress(out)).rates and now)
        told = json.loads(support.poise("progress", out, "--json").stdout)
        assert "rate e" in support.poise("progress", out).stdout and not out.exists()
        with pytest.raises(poise.ResultError, match="poise.progress"):
            poise.open(out, partial=True)
    finally:
        job.send_signal(signal.SIGUSR1)
        job.communicate()
    assert (seen.status, told["status"], seen.duration) == ("running", "running", 3600) and told[
        "time"
    ] >= seen.time > 0 <= seen.age < 60
    after = poise.progress(out)
    assert (
        after.status == "unfinished"
        and after.duration == 3600
        and "unfinished" in support.poise("progress", out).stdout
    )
    rates = after.rates["e"]
    assert seen.rates["e"].values[0] == pytest.approx(
        rates.values[rates.times <= seen.rates["e"].times[0] + 0.1].mean(), rel=0.05
    )
    assert seen.weights["ee"].mean[-1] == pytest.approx(
        np.interp(seen.time, *after.weights["ee"][:2]), rel=0.01
    )
    end = round(after.time + 1)
    run("kohonen", out, "--resume", settings={"size": 1000, "duration": f"{end} s"})
    steps = spikes(out, "e")[0]
    assert 0 < steps[0] - round(1e4 * after.time) < 200 and steps[-1] > 1e4 * end - 200


def test_progress_names_a_missing_result(out):
    assert "no job is writing it" in support.poise("progress", out, expect=2).stderr
