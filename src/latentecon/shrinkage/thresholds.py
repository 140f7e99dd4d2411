"""The statistical thresholds of `shrinkage`, each with its reason. Solvers keep their own tolerances."""

# The measurements

# A factor's effects are taken out of the measurements if an F test finds them at this level. It is strict,
# since effects that are not there add noise, and those too small to be found do little harm.
LEVEL_EFFECTS_LEVEL = 0.001
# The test that, net of the occasions' effects, a unit's level depends on when it was measured. Like the other
# tests of assumptions it is strict, so that sound data seldom draw any warning.
COHORTS_LEVEL = 0.005
# The two ways to treat occasions agree if they move the units' means apart by less than this share of the
# means' sd. The two sets of means then correlate at 0.995 or more.
LEAST_COHORT_SHIFT = 0.1
