import json

import pytest

import cases
from support import MODELS, assert_same, attributes, datasets, model_file, poise, run

SMALL = {"size": 300, "duration": "0.2 s"}
SWEPT = {**SMALL, "sweep": {"seed": [1, 2], "projections.ee.j": [10, {"uniform": [5, 15]}]}}


@pytest.mark.ranks
def test_a_sweep_runs_each_point_once_and_records_it(tmp_path):
    folder = tmp_path / "sweep"
    poise("sweep", MODELS / "static.yaml", "-o", folder, "--point=3", settings=SWEPT)
    written = (folder / "point-00003.h5").stat().st_mtime_ns
    poise("sweep", MODELS / "static.yaml", "-o", folder, "--ranks-per-point=1", settings=SWEPT, ranks=2)
    assert (folder / "point-00003.h5").stat().st_mtime_ns == written
    points = [json.loads(attributes(path)["sweep_values"]) for path in sorted(folder.glob("*.h5"))]
    assert points == [
        {"seed": seed, "projections.ee.j": j} for seed in (1, 2) for j in (10, {"uniform": [5, 15]})
    ]
    assert_same(
        folder / "point-00002.h5", run("static", tmp_path / "alone.h5", settings={**SMALL, **points[2]})
    )


def test_a_bad_point_is_found_before_any_runs(tmp_path):
    done = poise(
        "sweep",
        MODELS / "static.yaml",
        "-o",
        tmp_path / "sweep",
        settings={**SMALL, "sweep.dt": ["0.1 ms", "9 ms"]},
        expect=2,
    )
    assert "dt" in done.stderr and not (tmp_path / "sweep").exists()


def test_a_point_that_runs_away_does_not_stop_the_rest(tmp_path):
    poise(
        "sweep",
        MODELS / "static.yaml",
        "-o",
        tmp_path,
        settings={**SMALL, "sweep.projections.ee.j": [900, 25]},
        expect=3,
    )
    assert [attributes(path)["status"] for path in sorted(tmp_path.glob("*.h5"))] == ["runaway", "complete"]


def test_run_takes_a_sweep_only_by_the_point(out):
    assert "poise sweep" in poise("run", MODELS / "static.yaml", "-o", out, settings=SWEPT, expect=2).stderr
    run("static", out, "--point=1", settings={**SWEPT, "seed": 7})
    assert json.loads(attributes(out)["sweep_values"]) == {"projections.ee.j": {"uniform": [5, 15]}}


def plan(model, *flags, **settings):
    return json.loads(poise("plan", model, "--json", "--no-timing", *flags, settings=settings).stdout)


def test_plans_for_networks_far_too_large_to_build():
    assert plan(MODELS / "static.yaml", size=100000)["synapses"] == 1_200_000_000
    huge = plan(MODELS / "kohonen.yaml", "--ranks=4096", size=10**7)
    assert huge["synapses"] == 12 * 10**12 and huge["checkpoint_bytes"] == pytest.approx(4 * 6.4e12, rel=0.01)
    assert huge["bytes_per_rank"] == pytest.approx((6 * 6.4e12 + 1.25 * 5.6e12) / 4096, rel=0.12)


@pytest.mark.parametrize(
    "settings",
    [{"size": 20000}, {"size": 9000, "projections.ee.plasticity.bounds": [0, 50]}],
    ids=["lazy", "bounded"],
)
def test_the_plan_matches_a_run(out, settings):
    settings = {**settings, "duration": "0.3 s", "record.synapses": {"projections": ["ie"]}}
    planned = plan(MODELS / "kohonen.yaml", **settings)
    run("kohonen", out, settings=settings)
    assert planned["bytes_per_rank"] == pytest.approx(attributes(out)["peak_bytes"], rel=0.1)
    assert planned["result_bytes"] == pytest.approx(out.stat().st_size, rel=0.1)
    assert planned["checkpoint_bytes"] == pytest.approx(
        next(out.parent.glob("*.state/final-*")).stat().st_size, rel=0.1
    )
    assert planned["synapses"] == pytest.approx(
        datasets(out, "statistics/")["statistics/projections/synapses"].sum(), rel=0.002
    )


@pytest.mark.ranks
@pytest.mark.parametrize(
    ("size", "env", "limit"),
    [(10**8, {}, "PB"), (50000, {"SLURM_MEM_PER_NODE": "300"}, "--mem allows 315 MB")],
)
def test_a_network_that_cannot_fit_is_refused_at_once(out, size, env, limit):
    done = poise(
        "run",
        model_file({**cases.everything(), "size": size}, out.parent),
        "-o",
        out,
        ranks=2,
        env=env,
        expect=1,
        timeout=60,
    )
    assert done.stderr.count("not enough memory") == 1 and limit in done.stderr
    assert [path.name for path in out.parent.iterdir()] == ["model.yaml"]
