"""Our own recipe. It differs from Algorithm 1 in these steps:

| Step | The paper | Here | Why |
|---|---|---|---|
| 1 | Least squares | Phi >= 0, shrunk in a short panel | The model says so, and it drops half the noise |
| 1 | The lags | The lags or the shocks | Real series move together within the period |
| 2 | Phi as it is | Free of units, own lags and degrees | These would own the eigenvectors |
| 5 | Corners of the cloud | Corners by likelihood | Noise pushes the cloud's edge outwards |
| 6 | Each row as it is | Its posterior mean | A noisy row should be shrunk |

`panels` holds these, and `observed` the same for a network that needs no VAR.
"""

from latentecon.mmnar.recommended.observed import fit_observed, read_observed
from latentecon.mmnar.recommended.panels import check, defaults, fit, memberships

__all__ = ["check", "defaults", "fit", "fit_observed", "memberships", "read_observed"]
