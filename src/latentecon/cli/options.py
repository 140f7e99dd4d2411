"""Flags that several commands share."""

from typing import Annotated

from latentecon.cli.run import option

AlgorithmRecipe = Annotated[
    str | None,
    option(
        "Algorithm 1 as published (the default), or our variant for real data.", metavar="paper|recommended"
    ),
]
VertexSearch = Annotated[
    str | None, option("How the corners of the simplex are found.", metavar="sketched|successive")
]
Centers = Annotated[str | None, option("L of the sketched search; 2K by default.", metavar="L|auto")]
Trim = Annotated[
    float | None, option("The share of outlying ratios kept out of the vertex search.", metavar="SHARE")
]
