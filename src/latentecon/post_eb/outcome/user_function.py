"""The second stage for the user's own mean function, with derivatives by differences."""

from collections.abc import Callable

import numpy as np

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.outcome.index import Blocks, IndexRegression


class FunctionRegression(IndexRegression):
    """E[y | theta, z] = function(theta, params, *columns of z), for any function (eq. 19 and 20)."""

    def __init__(
        self,
        unit: Ints,
        values: Floats,
        controls: Floats,
        function: Callable[..., Floats],
        start: Floats,
        n_units: int,
        shares: Floats | None = None,
    ) -> None:
        super().__init__(unit, values, controls, np.array, n_units, "identity", None, shares)
        self._function, self._start = function, start

    def _first_guess(self, k: int) -> Floats:
        return self._start

    def _linearise(
        self, blocks: Blocks, params: Floats, effects: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        steps = np.diag(
            1e-5 * np.maximum(np.abs(params), np.where(self._start, np.abs(self._start), 1) / 100)
        )
        points = np.vstack([params, params + steps, params - steps])
        means = np.empty((len(self._values), len(points)))
        for rows, nodes, masses in blocks():
            theta = nodes[0] if len(nodes) == 1 else nodes
            for j, point in enumerate(points):
                try:
                    with np.errstate(all="ignore"):
                        found = self._function(theta, point, *self._controls[rows].T[:, None, :])
                        means[rows, j] = (masses * found).sum(axis=0)
                except (TypeError, ValueError, IndexError) as error:
                    raise InputError(
                        "The function must take theta, the vector of parameters and then each control, and "
                        f"work on arrays, as in lambda theta, b, z: b[0] * np.exp(b[1] * theta + z) ({error})"
                    ) from error
        if params is self._start and not np.isfinite(means).all():
            raise InputError(
                "The function is not finite at the starting values, for some theta that the posterior "
                "allows. Give other starting values, or a prior that keeps theta in range."
            )
        up, down = np.hsplit(means[:, 1:], 2)
        gradient = np.nan_to_num((up - down) / (2 * steps.diagonal()), posinf=0, neginf=0)
        return means[:, 0], gradient, np.ones(len(means))
