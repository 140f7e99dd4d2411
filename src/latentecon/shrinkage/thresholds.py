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
# The test that a column marks occasions. A shock must also add this share to the variance of a unit's mean.
SHOCKS_LEVEL, LEAST_SHOCK_SHARE = 0.002, 0.1
# A test that a unit's rows scatter more than their counts or standard errors allow, and the least ratio of
# variances that is worth a warning. Below that ratio, a 95% interval still covers 92.6%.
OVERDISPERSION_LEVEL, LEAST_OVERDISPERSION = 0.001, 1.2
# Units are weakly connected if this share of their estimates' variance comes from errors in other units.
# With d links a unit, drawn at random, the share is about 1 / d, and the errors are nearly independent.
WEAK_LINKS_SHARE = 0.25
# A support cuts theta off if the likelihood of more than this share of the units is highest at an end.
MOST_AT_THE_ENDS = 0.1

# Standard errors that come from the same small samples as the estimates

# Levels of the tests: for a trace that must stand alone, and for one that only confirms another.
OWN_ERRORS_LEVEL, CONFIRMING_LEVEL = 0.002, 0.1
# Estimates that scatter at least this share of what their errors imply are near enough.
LEAST_SCATTER_SHARE = 0.75
# With 15 observations, an estimate plus or minus 1.96 of its own standard errors covers 93%.
SMALL_SAMPLE, FEW_EVENTS = 15, 10
# Where noise is less than this share of the estimates' variance, so little is shrunk that no harm is done.
LEAST_NOISE_SHARE = 0.03
# A rank correlation of 0.3 explains a tenth of the variance.
LEAST_CORRELATION, LEAST_OWN_SHARE = 0.3, 0.1
# Positive rows are skewed once their sd is about half their mean. With 200 of them, se / mean is 0.035.
LEAST_RELATIVE_ERROR = 0.035

# The noise of repeated measurements

# A false alarm costs only a little precision, so two standard errors are enough to suspect skewed rows.
SKEW_SCORE = 2.0
# The prior may follow a unit's own variance if that rests on 30 rows, so that it is known to about a quarter,
# and if its error explains less than this share of the mean's error. The prior would absorb that share, and
# the intervals would be too short by up to half of it.
LEAST_ROWS_FOR_OWN_NOISE, MOST_LUCK_IN_OWN_NOISE = 30, 0.15
# If a unit's variance is this many times the pooled one, a 95% interval from the pooled one covers 91%.
HARMFUL_NOISE_RATIO = 1.33

# The prior's mean and spread

# The slopes on the log standard error and on its square are multiplied by 1 - c / t^2, or by zero if that is
# negative. c = 1 would be the empirical Bayes estimate; more is asked since the noisy units extrapolate.
PRECISION_EVIDENCE = (1.5, 10.0)
# The same for the elasticity of the prior's spread to the standard error.
ELASTICITY_EVIDENCE = 3.0
# Where theta goes with the noise of the rows, the elasticity is drawn towards this and not towards zero.
# It is 1 if the rows' sd is proportional to theta, and 2 if their variance is. With one spread for all, the
# quiet units would set it, and it would be far too small for the noisy ones.
PROPORTIONAL_ELASTICITY = 1.5
# A slope on precision needs about ten units at each end of its range.
LEAST_UNITS_FOR_PRECISION = 20
# Standard errors are far outside the rest if a gap of this factor parts them from it, and they are too few
# to show a trend of their own.
PRECISION_GAP, FEW_BEYOND_A_GAP = 3.0, 10
# An estimate whose standard error is this many times the sd of a usual estimate has a hundredth of the usual
# weight. It says next to nothing about the prior.
UNINFORMATIVE_ERROR = 10.0
# Under a normal prior, fewer than one unit in a million lies this many standard deviations out.
OUTLIER_SCORE = 5.0

# The prior's shape

# Fewer units cannot tell one shape from another.
LEAST_UNITS_FOR_SHAPE = 30
# The flexible shape is fitted as if it had also seen this many units from the conjugate prior, and this
# many from a heavy-tailed one. That keeps it smooth where the data say little.
CONJUGATE_UNITS, HEAVY_TAILED_UNITS = 1.0, 1.0
# The first number grows by this share of the units. No likelihood is exact: with many units, a shape that
# fits only slightly better may be fitting the noise's shape, as with ratings that have a ceiling.
CONJUGATE_SHARE = 0.008
# It must then predict units that were left out better than the conjugate prior, by this log-likelihood, so
# that a near tie goes to the simpler prior.
LEAST_SHAPE_GAIN = 0.5

# What `shrink` reports

# Ranks are withheld unless the hypothesis that all units are alike is rejected at the usual level.
ALL_ALIKE_LEVEL = 0.05
# With fewer units than this beyond the coefficients, the prior's spread is hardly known.
FEW_UNITS = 10
# A slope's error, carried this many standard deviations to zero, shifts the effects of 100 units noticeably.
FAR_FROM_ZERO = 3.0
# Weights that follow precision fully tilt a slope towards the precise units' own. Counting theta's variance
# this many times evens them out, and adds about a tenth to the standard errors where precision varies much.
SLOPE_WEIGHTS_VARIANCE_FACTOR = 5.0
# The test that units share effects within an unused column's groups, and the least factor on a slope's
# variance that is worth a warning. At that factor, a 5% test rejects 10% of true nulls.
CLUSTERS_LEVEL, LEAST_DESIGN_EFFECT = 0.001, 1.42
# With fewer clusters than this, a clustered standard error is off by a quarter or more on average.
LEAST_CLUSTERS = 8
# The share of true nulls is estimated from the p-values above this, which is Storey's (2002) choice.
NULL_SHARE_CUTOFF = 0.5
# The test for a point mass at no effect. It has the usual level, as it runs only for a probability at that
# very value. With a smaller mass, even flagging every unit would be wrong for under a quarter of them.
POINT_MASS_LEVEL, LEAST_POINT_MASS = 0.05, 0.25
# The moment estimate of theta's variance is contradicted if it is below this share of the effects' own,
# since shrunken effects vary less than theta does.
LEAST_SHARE_OF_EFFECTS_VARIANCE = 0.5

# Drift

# The process has four parameters. Fewer units than this, with three occasions each, cannot show them.
LEAST_UNITS_FOR_DRIFT = 10
# The fading part's AR(1) coefficient. One that fades faster cannot be told from a one-off shock, and counts
# as one; one that fades more slowly cannot be told from the lasting part.
PERSISTENCE_RANGE = (0.2, 0.99)
# One cell is an outlier that matters if its prediction error is this many sds, which normal data never give,
# and it alone makes up this share of the sum of squares from which the variances are estimated.
EXTREME_CELL_SCORE, EXTREME_CELL_SHARE = 6.0, 0.1
# The test that a unit's size predicts theta, which drift's prior ignores, and the least share of theta's
# variance that it must explain. At that share the smallest units' prior is off by about half an sd.
SIZE_PREDICTS_LEVEL, LEAST_SHARE_BY_SIZE = 0.001, 0.1
