import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from latentecon.errors import EstimationError, InputError, StabilityWarning
from latentecon.replication.job import Job
from latentecon.replication.simulation import summaries
from latentecon.replication.simulation.batches import read_replications
from latentecon.replication.simulation.monte_carlo import run_batch
from latentecon.replication.simulation.plan import Design


def draw(settings, rng):
    value = rng.normal(settings["centre"])
    if value > settings["centre"] + 1:
        raise EstimationError("too large")
    if value < settings["centre"] - 1:
        warnings.warn("too small", StabilityWarning, stacklevel=1)
    return {"value": value}


def run(folder, batch_size, *, seed=1, name="design", replicate=draw):
    paths = []
    for first, last in Design(name, 30, {}).batches(batch_size):
        batch = {"seed": seed, "stream": f"p/e/{name}", "first": first, "last": last, "design": {"centre": 5}}
        job = Job({}, {"batch": str(folder / f"{seed}-{name}-{first}-{last}.parquet")}, batch)
        run_batch(job, replicate)
        paths.append(job.output("batch"))
    return paths


def test_a_replication_depends_on_seed_design_and_number_alone(tmp_path):
    whole = read_replications(run(tmp_path, 30))
    for size in (1, 7):
        pd.testing.assert_frame_equal(read_replications(run(tmp_path, size)), whole, check_like=True)
    for other in ({"seed": 2}, {"name": "other"}):
        assert not set(read_replications(run(tmp_path, 30, **other))["value"].dropna()) & set(whole["value"])


def test_failures_and_warnings_are_kept_and_counted(tmp_path):
    rows = read_replications(run(tmp_path, 30))
    failed = rows["error"] == "EstimationError: too large"
    assert 0 < failed.sum() == summaries.mean(rows["value"]).failed
    assert (rows["warnings"] == "StabilityWarning").equals(rows["value"] < 4)


def test_a_bug_is_not_taken_for_a_failed_replication(tmp_path):
    with pytest.raises(KeyError):
        run(tmp_path, 30, replicate=lambda settings, rng: settings["misspelt"])


@pytest.mark.parametrize("damage", [lambda b: b[:-9], lambda b: b"", lambda b: b[:40] + b"\x00\xff" + b[42:]])
def test_a_damaged_batch_is_set_aside(tmp_path, damage):
    sound, broken = run(tmp_path, 15)
    broken.write_bytes(damage(broken.read_bytes()))
    with pytest.raises(InputError, match="Run the same command again"):
        read_replications([sound, broken])
    assert sound.exists() and not broken.exists()


@pytest.mark.parametrize("summary", [summaries.mean, summaries.median, summaries.standard_deviation])
def test_the_monte_carlo_error_is_the_spread_over_repeated_studies(summary):
    studies = [summary(sample) for sample in np.random.default_rng(0).gamma(4, size=(600, 500))]
    spread = np.std([study.value for study in studies])
    assert np.mean([study.mc_se for study in studies]) == pytest.approx(spread, rel=0.1)


def test_a_batch_of_format_1_opens_whole():
    rows = read_replications([Path(__file__).parents[1] / "stored/batch_v1.parquet"])
    assert rows.drop(columns="value").to_dict("list") == {
        "error": ["", "EstimationError: too large"],
        "warnings": ["StabilityWarning", ""],
        "replication": [1, 2],
        "centre": [5, 5],
        "design": ["design", "design"],
    }
    np.testing.assert_array_equal(rows["value"], [3.25, np.nan])


def test_batches_of_two_seeds_or_designs_or_of_the_same_replications_are_not_pooled(tmp_path):
    first, second = run(tmp_path, 15)
    assert len(read_replications([second, first, *run(tmp_path, 30, name="other")])) == 60
    batch = {"seed": 1, "stream": "p/e/design", "first": 16, "last": 30, "design": {"centre": 6}}
    job = Job({}, {"batch": str(tmp_path / "moved.parquet")}, batch)
    run_batch(job, draw)
    for other, fault in [
        (run(tmp_path, 15, seed=2)[1], "different seeds, 1 and 2"),
        (run(tmp_path, 15, seed=2, name="other")[1], "different seeds"),
        (job.output("batch"), "different designs"),
        (run(tmp_path, 10)[1], "the same replications"),
    ]:
        with pytest.raises(InputError, match=fault):
            read_replications([first, other])
