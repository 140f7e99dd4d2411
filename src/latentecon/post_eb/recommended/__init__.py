"""The recommended recipe: estimate the regression that the user would run if theta were observed.

It stays right when the noise differs between units, depends on theta or enters the outcome. Begin at
`recipe.py`, which chooses among the estimators.
"""

from latentecon.post_eb.recommended.recipe import check, fit

__all__ = ["check", "fit"]
