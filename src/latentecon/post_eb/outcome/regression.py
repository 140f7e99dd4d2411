"""The second stage: least squares of y on its expectation given the measurements (eq. 21).

Coefficients are ordered as the functions of theta, then the controls (the intercept is one).
"""

from latentecon.post_eb.outcome.additive import AdditiveRegression, RegressionFit
from latentecon.post_eb.outcome.index import LINKS, IndexRegression

__all__ = [
    "LINKS",
    "AdditiveRegression",
    "IndexRegression",
    "Regression",
    "RegressionFit",
]

Regression = AdditiveRegression | IndexRegression
