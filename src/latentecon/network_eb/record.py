"""How a result was made: the choices that repeat it, and what its summary says of its assumptions."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from latentecon.errors import InputError
from latentecon.network_eb.checks.cliques import cliques_sentence
from latentecon.network_eb.problem import Estimated, Fit, Grouping, Problem, Settings
from latentecon.numerics.arrays import Ints

STORED_SETTINGS = ("slopes", "solver", "noise_variance", "seed")


@dataclass(frozen=True)
class Record:
    """`settings` refit the same model with the same groups. `notes` are the texts of the fit's caveats.

    The user's own arguments are kept where `settings` holds something derived from them: `given_seed` is a
    number or a generator as it stood before the fit, or None if an earlier release did not store it.
    `outcome_name` is empty if the outcome had none.
    """

    recipe: str
    settings: Settings
    given_seed: int | np.random.Generator | None
    given_noise_variance: float | None
    notes: list[str]
    outcome_name: str

    @property
    def grouping(self) -> Grouping:
        assert self.settings.groups is not None
        return self.settings.groups

    def completed(self, fit: Fit, notes: list[str]) -> "Record":
        """With the groups that `fit` found, and further notes."""
        settings = replace(fit.settings, groups=fit.grouping, progress=False)
        return replace(self, settings=settings, notes=[*self.notes, *notes])

    def choices(self, groups: pd.Series, peer: float) -> dict[str, Any]:
        if self.given_seed is None:
            raise InputError(
                "An earlier release pickled this result without its seed, so its choices cannot be passed "
                "back. Fit the model again."
            )
        return {
            "recipe": self.recipe,
            "peer": peer,
            "n_groups": len(self.grouping.names),
            "groups": groups.copy(),
            "noise_variance": self.given_noise_variance,
            "slopes": self.settings.slopes,
            "solver": self.settings.solver,
            "seed": deepcopy(self.given_seed),
        }

    def numbers(self) -> dict[str, Any]:
        """Labels and plain values only."""
        return vars(self) | {
            "settings": {name: getattr(self.settings, name) for name in STORED_SETTINGS},
            "group_names": self.grouping.names,
            "groups_origin": self.grouping.origin,
        }

    @classmethod
    def from_numbers(cls, state: dict[str, Any], groups: Ints) -> "Record":
        grouping = Grouping(groups, state["group_names"], state["groups_origin"])
        settings = Settings(**state["settings"], groups=grouping)
        return cls(
            state["recipe"],
            settings,
            state["given_seed"],
            state["given_noise_variance"],
            state["notes"],
            state["outcome_name"],
        )


def remarks(problem: Problem, fit: Estimated) -> Iterator[str]:
    """What every reader of a summary should know, though nothing is wrong."""
    yield peer_remark(problem.peer, problem.weights)
    if problem.data.clusters is not None and np.isfinite(fit.slope_errors.sds).any():
        df = fit.slope_errors.df
        least, most = f"{np.nanmin(df):.1f}", f"{np.nanmax(df):.1f}"
        yield (
            "The slopes' standard errors allow for any dependence within clusters, but none between them. "
            f"Their tests have {least if least == most else f'{least} to {most}'} degrees of freedom, by "
            "Bell and McCaffrey's correction for few or uneven clusters."
        )
    if fit.offset and (count := problem.uninfluenced.sum()):
        yield (
            f"Nobody influences {count} of the nodes. In place of the others' effects, their outcomes "
            f"have an offset of {fit.offset:.4g}."
        )
    if at_zero := int((fit.variances[:-1] == 0).sum()):
        yield (
            f"The variance is estimated at zero in {at_zero} of the groups. There each effect equals "
            "the group's mean; its sd and its interval allow for a larger variance."
        )


def peer_remark(peer: float, weights: sparse.csr_array) -> str:
    can_tell = cliques_sentence(weights) or "The data can seldom tell."
    return (
        f"The peer coefficient is assumed to be {peer:g}, not estimated. The effects and their intervals "
        f"hold only if that is right. {can_tell} Fit again with other values to see how far the effects "
        "move; in Python, peer_sensitivity() does that."
    )
