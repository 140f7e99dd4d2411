"""Drop the dummies that other columns make redundant, as one of C(state):year is in a panel."""

import numpy as np

from latentecon.errors import InputError
from latentecon.inputs.wording import examples, warn_of_data
from latentecon.network_eb.algebra.design import RANK_TOLERANCE, term_of
from latentecon.numerics.arrays import Bools, Floats


def independent_columns(columns: Floats, lengths: Floats, names: list[str], absorbed: str) -> Bools:
    """Which columns to keep. They come with the `absorbed` intercepts taken out, and had `lengths` before.

    Only dummies are dropped, since the user cannot name one in a formula. The terms with the most dummies are
    served first. So if C(state) spans a state's policy, it is the policy that is dropped or refused: dropping
    a state's dummy in its place would give the policy a slope that means nothing.
    """
    is_dummy = np.array([term_of(name) != name for name in names], dtype=bool)
    kept = np.ones(len(names), dtype=bool)
    if not is_dummy.any():
        return kept
    _, terms, sizes = np.unique([term_of(name) for name in names], return_inverse=True, return_counts=True)
    triangle = np.asarray(np.linalg.qr(columns, mode="r"))  # the same inner products, in few rows
    basis = triangle[:, :0]
    for k in np.argsort(-sizes[terms] * is_dummy, kind="stable"):
        rest = triangle[:, k]
        for _ in range(2):  # the second pass removes the first one's rounding
            rest = rest - basis @ (basis.T @ rest)
        if (length := np.linalg.norm(rest)) > RANK_TOLERANCE * lengths[k]:
            basis = np.column_stack([basis, rest / length])
        elif is_dummy[k]:
            kept[k] = False
        else:
            raise InputError(
                f"The covariate {names[k]!r} is a linear combination of the other covariates and {absorbed}. "
                "Drop it, or the dummies that absorb it."
            )
    if dropped := [name for name, is_kept in zip(names, kept, strict=True) if not is_kept]:
        warn_of_data(
            f"Left out redundant dummies, {len(dropped)} in all: {examples(dropped)}. "
            f"The other covariates and {absorbed} span them, so the fit is the same, and the remaining "
            "dummies are measured against these."
        )
    return kept
