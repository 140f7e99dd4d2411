"""The statistical thresholds of `post_eb`, each with its reason. Solvers keep their own tolerances."""


# The warnings

# The level of each test of an assumption.
# With ten tests at this level, at most 5% of sound samples draw a warning.
ASSUMPTIONS_LEVEL = 0.005
# With fewer, the tests' own normal approximation fails.
MIN_UNITS_TO_TEST = 30
# A coefficient that rests on fewer units than this, and on under this share of them, has no normal law.
FEW_UNITS, FEW_SHARE = 25, 0.025
# Sandwich errors are rough below ten clusters. A logit's slope is too large by about one over the outcomes
# for each fixed effect (Hahn and Newey 2004): 4% at 25.
FEW_CLUSTERS, FEW_OUTCOMES = 10, 25

# A regressor that keeps this share of its variance has a standard error over twenty times its raw one.
NEARLY_COLLINEAR = 2e-3
# Of the units' posterior mass, more than this on an end of the support means that the support is too short.
MOST_AT_AN_END = 0.05

# Priors that fit the counts equally well may stretch a regressor by factors this far apart. Beyond it a
# coefficient is in doubt in its second digit, even in an endless sample.
MOST_UNDETERMINED_SHARE = 0.1
# With more trials the linear programs that find those factors are ill-conditioned.
MOST_TRIALS_TO_CHECK = 40

# An average that was rounded or standardised still has this correlation with the exact one.
SAME_AVERAGE = 0.999
# The shared noise must be this many standard errors from zero, and move a correlation by this much.
SHARED_NOISE_SCORE, SHARED_NOISE_CORRELATION = 3.0, 0.02


# The first stage

# A column is a trait of the units if at least this share of its variance lies between them.
TRAIT_SHARE = 0.9

# A precision in which only a handful of units differ, or none by over 2%, cannot carry a slope.
EXTREME_PRECISION_SHARE, LEAST_LOG_RANGE = 0.02, 0.02

# With fewer units than this for each control, the controls' means would only add noise to the prior.
UNITS_PER_CONTROL = 10


# The recommended recipe

# Weights rest on an assumption that can be tested only roughly, so they must at least halve the variance.
LEAST_GAIN_OF_WEIGHTS = 2.0

# The test that precision predicts the outcome, which rules out weights.
# Far more lenient than a warning's level: weighting wrongly biases the fit, and not weighting only costs
# precision.
WEIGHTING_LEVEL = 0.1
# Strength is theta's corrected variance over its standard error.
# Below this strength a ratio's estimate is visibly biased: its square is the F = 10 of weak instruments.
LEAST_STRENGTH = 10**0.5

# The split rows' instruments are cleared of the controls without a correction for leverage,
# so that must be small.
MOST_LEVERAGE = 0.05
# In theta's standard deviations: a shrunken estimate further out is more likely noise than signal.
INSTRUMENT_REACH = 2.5

# A curve is dropped at this level, which adds at most as much to the share of intervals that miss.
CURVES_LEVEL = 0.005
# A curve's remainder may explain as much of the outcome's variance as its quadratic does, and at least this
# share. In a pure step it explains about half as much. The bound matters only where the data say little.
LEAST_REMAINDER_SHARE = 0.05

# The most that c v may be, where noise flattens a link by sqrt(1 + c v).
# Here the data are within 5% of what an infinite slope would give.
MOST_FLATTENING = 10.0
# A unit with less than this share of the usual reliability has its unbiased estimate damped in proportion.
DAMPED_BELOW = 0.5
