"""The families of priors, by the names that `prior=` takes. A new one needs a file, and a line here."""

from latentecon.shrinkage.priors.conjugate import CONJUGATES, fit_conjugate
from latentecon.shrinkage.priors.discrete import fit_npmle
from latentecon.shrinkage.priors.protocol import Prior, PriorFamily
from latentecon.shrinkage.priors.smooth import fit_smooth

FAMILIES: dict[str, PriorFamily] = {
    "npmle": PriorFamily(fit_npmle, takes_vectors=True, has_scores=False, shrink_prior="flexible"),
    "smooth": PriorFamily(fit_smooth, shrink_prior="flexible"),
    **{
        prior.name: PriorFamily(fit_conjugate, (likelihood,), takes_vectors=True, shrink_prior="normal")
        for likelihood, prior in CONJUGATES.items()
    },
}


def families_for(likelihood: str, dimension: int) -> list[str]:
    """Return the names of the families that go with a likelihood, and with theta's dimension."""
    return [
        name
        for name, family in FAMILIES.items()
        if (family.likelihoods is None or likelihood in family.likelihoods)
        and (family.takes_vectors or dimension == 1)
    ]


def has_scores(prior: str | Prior) -> bool:
    """Say whether stacked standard errors can allow for a prior, which is named or else known."""
    return not isinstance(prior, str) or FAMILIES[prior].has_scores
