"""Whether a group only gathers the series that are hard to place.

Series that follow the market closely resemble every group. Among many groups they can end up together, in
both halves of the periods alike, though each is still tied most closely to a member of its true group.
"""

import numpy as np

from latentecon.errors import IdentificationWarning
from latentecon.mmnar.steps.spectrum import normalised_network
from latentecon.numerics.arrays import Floats


def catch_all_warning(shock_network: Floats, memberships: Floats) -> Warning | None:
    """A warning if most members of some group have their closest tie, net of degrees, in another."""
    links = normalised_network(shock_network)
    np.fill_diagonal(links, -np.inf)
    main = memberships.argmax(axis=1)
    sizes, outside = np.bincount(main), np.bincount(main, main[links.argmax(axis=1)] != main).astype(int)
    group = int((outside / np.maximum(sizes, 1)).argmax())
    if 2 * outside[group] <= sizes[group]:
        return None
    return IdentificationWarning(
        f"Group {group + 1} may be a catch-all: {outside[group]} of its {sizes[group]} members are tied most "
        "closely to a series in another group. That happens to series that follow the market more than their "
        "own group. Do not read it as one group, and take the number of groups as approximate."
    )
