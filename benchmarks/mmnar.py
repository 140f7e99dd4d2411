"""`mmnar`: the grid of Table 1 against stock parts, and two thousand series."""

from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from benchmarks import rolling
from benchmarks.harness import (
    Extrapolation,
    Floor,
    Race,
    Result,
    Scale,
    flops_per_second,
    in_fresh_process,
    timed,
)
from benchmarks.mmnar_panels import memberships, volatilities
from latentecon.mmnar import MMNAR, MMNARResults
from latentecon.mmnar.autoregression import var
from latentecon.mmnar.steps.alignment import membership_loss
from latentecon.replication.mmnar import recovery
from latentecon.replication.mmnar.config import N_GROUPS, Estimator, Simulation
from latentecon.replication.mmnar.designs import draw_network, draw_panel, growing_moments
from latentecon.replication.mmnar.plan import grid, process
from latentecon.replication.simulation.plan import PAPERS_REPLICATIONS

DESIGNS = grid(Simulation(), Estimator())


def measure() -> Iterator[Result]:
    race = _race()
    yield race
    yield Extrapolation("mmnar", PAPERS_REPLICATIONS * race.baseline_seconds, "22,500 fits")
    yield _race_to_choose_k()
    for recipe in ("paper", "recommended"):
        for n_units, n_periods in ((200, 20_000), (2000, 20_000)):
            (seconds, check), megabytes = in_fresh_process(_large_fit, n_units, n_periods, recipe)
            yield Scale(
                f"MMNAR, {recipe} recipe", f"N = {n_units:,}, T = {n_periods:,}", seconds, megabytes, check
            )
    yield from _floors()
    yield rolling.race()


def _race() -> Race:
    """Ours is timed with its simulation; the baseline is handed the panels."""
    from benchmarks.mmnar_baseline import memberships as by_stock_parts

    def ours() -> list[float]:
        rows = (recovery.replicate(design, np.random.default_rng(k)) for k, design in enumerate(DESIGNS))
        return [loss for row in rows for loss in row.values()]

    panels = []
    for k, design in enumerate(DESIGNS):
        rng = np.random.default_rng(k)
        truth, phi = draw_network(design, rng)
        panel = draw_panel(design, phi, rng).astype(float)
        panels += [(truth, panel[:n_periods]) for n_periods in design["periods"]]
    seconds, losses = timed(ours, repeats=5)
    baseline_seconds, theirs = timed(
        lambda: [membership_loss(by_stock_parts(y, N_GROUPS, 6), t) for t, y in panels]
    )
    gaps = (np.array(losses) - theirs) / N_GROUPS
    same = int((np.abs(gaps) < 1e-3).sum())
    return Race(
        "The 45 cells of mmnar's Table 1, once",
        "statsmodels, scikit-learn, SLSQP",
        seconds,
        baseline_seconds,
        f"mean loss within {abs(gaps.mean()):.1g}; {same} cells within 0.001 despite other k-means starts",
        abs(gaps.mean()) < 0.005,
    )


def _race_to_choose_k() -> Race:
    """Against the same fit with gradient steps alone for Phi >= 0, which a strong market factor slows."""
    panel = volatilities(np.random.default_rng(0), memberships(400, 0, 8), 3500)

    def choose() -> MMNARResults:
        return MMNAR(panel).fit(None, recipe="recommended")

    seconds, ours = timed(choose, repeats=3)
    with patch.object(var, "ACTIVE_SETS_FROM_SIZE", np.inf):
        baseline_seconds, theirs = timed(choose)
    agrees = ours.groups.equals(theirs.groups)
    agreement = "the same groups" if agrees else "other groups"
    work = "Choosing K among 400 series of 3,500 days"
    return Race(work, "gradient steps alone", seconds, baseline_seconds, agreement, agrees)


def _large_fit(n_units: int, n_periods: int, recipe: str) -> tuple[float, str]:
    design = process(Simulation(), n_units * 2 // 3, 0.5, 0.01)
    design |= {"n_units": n_units, "periods": [n_periods], "persistence": 0.8}
    rng = np.random.default_rng(0)
    truth, phi = draw_network(design, rng)
    panel = draw_panel(design, phi, rng)
    seconds, fit = timed(lambda: MMNAR(panel).fit(recipe="paper" if recipe == "paper" else "recommended"))
    guess = membership_loss(np.full_like(truth, 1 / N_GROUPS), truth)
    return seconds, f"loss {membership_loss(fit.memberships, truth):.3f}, against {guess:.3f} for guessing"


def _floors() -> Iterator[Floor]:
    design, rng = DESIGNS[0], np.random.default_rng(0)
    _, phi = draw_network(design, rng)
    seconds, panel = timed(lambda: draw_panel(design, phi, rng), repeats=21)
    product = 2 * len(phi) ** 2 * len(panel) / (2 * flops_per_second())  # single precision runs twice as fast
    drawing, _ = timed(lambda: rng.random(panel.shape, np.float32), repeats=21)
    yield Floor(
        "mmnar: a path of 5,000 periods", seconds, product + drawing, "2 N² T flops, and N T uniform draws"
    )
    seconds, _ = timed(lambda: list(growing_moments(panel, design["periods"])), repeats=21)
    yield Floor("mmnar: cross-products for all five T", seconds, 1.5 * product, "3 N² T flops")
