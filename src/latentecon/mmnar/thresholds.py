"""The statistical thresholds of this package, each with its reason. Solvers keep their own tolerances."""

from math import sqrt

# --- The VAR

# Beyond this spectral radius, a few thousand periods cannot tell the VAR from one with a unit root.
NEAR_UNIT_ROOT = 0.99
# Periods for each coefficient of an equation. With fewer than the first number the recommended recipe
# shrinks the VAR. With fewer than the second, least squares fits away over half of the shocks' variance.
PERIODS_PER_COEFFICIENT = 5
ALL_RIDGE_BELOW = 2

# --- Whether the groups of a panel are real

# Standard errors by which a group must stand out. Three, because every number of groups is tried in turn.
DIMENSION_Z = 3.0
# Correlations between the memberships from the two halves of the periods. By the Spearman-Brown formula,
# noise is then a third, a half and a fifth of the variance of the memberships from all periods.
REPLICABLE = 1 / 2  # what the groups must reach on average
WEAK_GROUP = 1 / 3  # below this, the summary names a group as weak
STEADY = 2 / 3  # what every group must reach if its links change over time, or once outliers are left out
# A correlation with the truth at which noise is a third of the variance, as REPLICABLE demands.
AGREES_WITH_WHOLE_PANEL = sqrt(2 / 3)
# Any one strong link would pass for a group of two.
FEWEST_MEMBERS = 3
# Beyond this instability, resampling noise is more than half of the memberships' variance across units.
UNSTABLE = sqrt(0.5)

# --- Seasons and outliers, which can pass for groups

# A seasonal pattern counts if it makes up this share of the variance, by this many standard errors. Five,
# because hundreds of cycle lengths are tried.
SEASONAL_SHARE = 0.1
SEASONAL_Z = 5.0
# A value is an outlier if it is this many standard deviations out, and this share of its series' sum of
# squares. A smaller one makes no strong link on its own.
OUTLIER_Z = 5.0
OUTLIER_SHARE = 0.1

# --- The test of mixing

# The customary level, at which the summary counts mixed units.
MIXING_LEVEL = 0.05
# A group's core is its members with this share of its third largest weight: halfway between an even mixture
# of two groups and a pure unit.
CORE_WEIGHT = 0.75
# A unit with a larger excess tie, in standard errors, is not used as an example of a pure unit. Two keeps
# nearly all that are pure.
PURE_UNIT_Z = 2.0
# Standard errors by which the data must depart from the simplest form of the test before it is adapted to
# them. Three, so that chance seldom decides which form is used.
DEPARTURE_Z = 3.0

# --- Observed networks

# So small a share of negative weight passes for noise.
NEGLIGIBLE_SHARE = 0.01
# Fewer eigenvalues than this do not show where the noise ends.
FEWEST_UNITS_TO_CHECK = 20
# The share of all weight on the heaviest 1% of links. Exponential weights put 6% there, and trade far more.
DOMINANT_SHARE = 0.25
# Standard errors by which triangles must be too common before links are taken to come in teams. Below that,
# the allowance for teams would only add noise, and lose weak groups.
TEAMS_Z = 3.0

# --- Connectedness

# A trend is clear if its sum of squares is this many times the series' long-run variance. Chance gives 3 on
# average, but the long-run variance of a persistent series is often underestimated severalfold.
TREND_WALD = 50.0
# With fewer periods for each coefficient, too much of the total's bias is left for its interval.
PERIODS_FOR_INTERVALS = 10
# A unit is clearly in a group, in one window, if its weight there is this many times its second.
# Without a margin, noise would move every mixed unit back and forth.
CLEAR_LEAD = 2.0
