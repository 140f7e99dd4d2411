"""Where the modules and names of earlier releases are now. Old programs, pickles and captions use them."""

# An old module, and the modules that now hold what it held.
MOVED_MODULES: dict[str, tuple[str, ...]] = {
    # The top of the package
    "arrays": ("numerics.arrays",),
    "comparison": ("presentation.comparison",),
    "display": ("presentation.display",),
    "eigen": ("numerics.eigen",),
    "grid": ("presentation.grid",),
    "kmeans": ("numerics.kmeans",),
    "latex": ("presentation.latex",),
    "plotting": ("presentation.plotting",),
    "progress": ("presentation.progress",),
    # data and cli
    # mmnar
    # network_eb
    # post_eb
    # replication
}

# A name that was changed, or that left a module which still exists, as "module:name".
MOVED_NAMES: dict[str, str] = {
    # data and cli
    # mmnar
    # network_eb
    # post_eb
    # replication
}
