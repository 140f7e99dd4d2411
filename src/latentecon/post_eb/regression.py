"""The second stage: least squares of y on its expectation given the measurements (eq. 21).

Coefficients are ordered as the functions of theta, then the controls (the intercept is one).
"""

from latentecon.post_eb.linear import AdditiveRegression, RegressionFit
from latentecon.post_eb.nonlinear import LINKS, IndexRegression

__all__ = [
    "LINKS",
    "AdditiveRegression",
    "IndexRegression",
    "Regression",
    "RegressionFit",
]

Regression = AdditiveRegression | IndexRegression
