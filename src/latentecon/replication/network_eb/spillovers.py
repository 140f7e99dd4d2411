"""What the paper's model can say about spillovers between countries, and the placebos that shuffle the blocs.

Write the model with a coefficient: R = (I + rho A) alpha + noise, where the paper fixes rho at 1. In a clique
of n, a country's neighbours have the mean effect (n m - alpha_i) / (n - 1), with m the clique's mean. So

    R_i = (1 + rho) m + (1 - rho / (n - 1)) (alpha_i - m) + noise.

rho only rescales the clique's mean and the deviations from it. The group prior gives each clique a free mean
and a free variance in each year, and they undo both factors. So on cliques rho is not identified.

Residuals are arrays of countries by years, after any leading axes of draws.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.replication.network_eb.names import BLOCS, YEARS
from latentecon.replication.simulation.streams import random_stream

N_DRAWS = 400
PEERS = np.arange(-10, 41) / 20  # the coefficients of the profile, from -0.5 to 2
SPARSE_DEGREE = 4  # few enough neighbours that their mean effect differs from the bloc's
# Half the 5% point of a chi-squared with one degree of freedom: the gain that would count as evidence.
TELLING_GAIN = 1.92


@dataclass(frozen=True)
class Blocs:
    """The residuals of one fit, with each country's bloc and the matrix S = I + A of its network."""

    residuals: Floats
    codes: Ints
    exposure: Floats
    seed: int

    @classmethod
    def of(cls, fit: dict[str, Any]) -> "Blocs":
        links = np.array(fit["links"], dtype=float)
        codes = np.array([BLOCS.index(bloc) for bloc in fit["groups"].values()])
        return cls(np.array(fit["by_country"]), codes, _exposure_of(links), fit["seed"])

    @property
    def weights(self) -> Floats:
        """A, whose row i holds the shares of those who influence i."""
        return self.exposure - np.eye(len(self.exposure))

    @property
    def n_crossing(self) -> int:
        return int(np.count_nonzero(self.weights[self.codes[:, None] != self.codes]))

    def with_links(self, links: Floats) -> "Blocs":
        return replace(self, exposure=_exposure_of(links))

    def as_cliques(self) -> "Blocs":
        """Without the links that cross blocs."""
        return self.with_links(self.weights * (self.codes[:, None] == self.codes))

    def on_sparse_network(self) -> "Blocs":
        """Each country keeps a few of its links, drawn at random."""
        rng = random_stream(self.seed, "network_eb/sparse blocs")
        ranks = (-rng.random(self.weights.shape) * (self.weights > 0)).argsort(axis=1).argsort(axis=1)
        return self.with_links(1.0 * (ranks < SPARSE_DEGREE))

    def variances(self, values: Floats) -> Floats:
        """The sample variance within each bloc, as years by blocs."""
        return np.stack([values[..., self.codes == k, :].var(axis=-2, ddof=1) for k in range(len(BLOCS))], -1)

    def shuffled(self) -> Floats:
        """Draws in which the countries are dealt to the blocs at random, each with its whole history."""
        rng = random_stream(self.seed, "network_eb/shuffled blocs")
        return np.array([rng.permutation(self.residuals) for _ in range(N_DRAWS)])

    def simulated(self, *, linked: bool) -> Floats:
        """Draws from the model as fitted to the residuals, with spillovers or without."""
        rng = random_stream(self.seed, f"network_eb/simulated blocs/{linked}")
        exposure = self._exposure(linked)
        effects = np.linalg.solve(exposure, self.residuals)
        means = np.array([effects[self.codes == k].mean(axis=0) for k in range(len(BLOCS))])
        sds = np.sqrt(self.variances(effects)).T
        return exposure @ rng.normal(means[self.codes], sds[self.codes], (N_DRAWS, len(effects), len(YEARS)))

    def loglik(self, values: Floats, *, linked: bool) -> Floats:
        """Each year's restricted log-likelihood of R = S alpha, where alpha has the group prior.

        On cliques the noise cannot be told from the group variances, so it is left in them. Then
        alpha = S^-1 R, and with n_g countries and a sample variance s_g^2 of alpha in bloc g, the maximum is

            -1/2 sum_g [(n_g - 1)(log(2 pi s_g^2) + 1) + log n_g] - log det S + 1/2 log det (SZ)'(SZ)

        (Harville 1974). The plain likelihood would charge the links log 2 for every group mean that it fits,
        whatever the data.
        """
        exposure = self._exposure(linked)
        sizes, design = np.bincount(self.codes), exposure @ np.eye(len(BLOCS))[self.codes]
        variances = self.variances(np.linalg.inv(exposure) @ values)
        groups = (sizes - 1) * (np.log(2 * np.pi * variances) + 1) + np.log(sizes)
        volumes = np.linalg.slogdet(design.T @ design)[1] / 2 - np.linalg.slogdet(exposure)[1]
        return np.asarray(volumes - groups.sum(axis=-1) / 2)

    def gains(self, values: Floats) -> Floats:
        """By how much the links raise each year's log-likelihood over the same groups without links."""
        return self.loglik(values, linked=True) - self.loglik(values, linked=False)

    def profile(self, values: Floats, peers: Floats = PEERS) -> Floats:
        """The log-likelihood of all years, for each coefficient rho of the neighbours' mean effect."""
        models = (replace(self, exposure=np.eye(len(values)) + peer * self.weights) for peer in peers)
        return np.array([model.loglik(values, linked=True).sum() for model in models])

    def _exposure(self, linked: bool) -> Floats:
        return self.exposure if linked else np.eye(len(self.exposure))


def _exposure_of(links: Floats) -> Floats:
    return np.asarray(np.eye(len(links)) + links / links.sum(axis=1, keepdims=True))
