"""What has moved out of the top of the package, and of `data`."""

MODULES: dict[str, tuple[str, ...]] = {
    "arrays": ("numerics.arrays",),
    "comparison": ("presentation.comparison",),
    "display": ("presentation.display",),
    "eigen": ("numerics.eigen",),
    "grid": ("presentation.grid",),
    "kmeans": ("numerics.kmeans",),
    "latex": ("presentation.latex",),
    "plotting": ("presentation.plotting",),
    "progress": ("presentation.progress",),
    "data.cells": ("inputs.cells",),
    "data.dates": ("inputs.dates",),
}

NAMES: dict[str, str] = {}
