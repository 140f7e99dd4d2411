"""Every statistical threshold of `network_eb`, with its reason. Solvers keep their own tolerances."""

# --- The number of groups ---
# An eigenvalue of the scaled network shows a group if it exceeds one, where those of noise end. In a large
# network these crowd, and some spill past it. In a small one they stand apart, and only rounding needs room.
SIGNAL_EIGENVALUE = 1.01
SIGNAL_EIGENVALUE_IF_SMALL = 1 + 1e-5
# On a map the count grows with the map, and each group costs an eigenvector. Reaching this gives a warning.
MAX_GROUPS_IN_COMPONENT = 32
# The paper's recipe has a mean and a variance for each group, and inverts a matrix of that order.
MAX_GROUPS = 2_000
# From this many components on, only those with at least an equal share of the nodes are searched for groups.
# They are also enough to cluster the paper's standard errors by.
MANY_COMPONENTS = 100
# Fewer leftover nodes than this would give a group of their own a useless variance.
MIN_NODES_FOR_OWN_GROUP = 10
# A mean and a variance need at least three nodes.
MIN_GROUP_SIZE = 3

# --- Variances and slopes ---
# At this standard error, a 95% interval for the noise's share of the variance is at least 0.4 wide.
MAX_NOISE_SHARE_ERROR = 0.1
# A fixed noise variance is impossible if it exceeds the residual variance by this many standard errors.
FIXED_NOISE_EXCESS = 4
# Known standard errors are often rough. They are called too large only if their squares are also this many
# times what the outcomes' spread allows.
KNOWN_NOISE_EXCESS = 2
# An intercept matters if adding one moves a slope out of its 95% interval.
MAX_SHIFT_IN_ERRORS = 2
# Satterthwaite's formula is unreliable below this when it rests on estimated variances.
MIN_DF = 2

# --- The recommended recipe ---
# The log prior is this multiple of the sum of the logs of the shares: half an observation for each source.
PRIOR_WEIGHT = 0.25
# With a peer coefficient smaller than this, the data say little about how much of a residual is noise.
WEAK_PEER = 0.25
# Groups get variances of their own only if these differ by this many standard deviations of chance, ...
UNEQUAL_VARIANCES_SCORE = 3
# ... and only groups of this size, since a variance from fewer nodes errs by more than a quarter.
MIN_NODES_FOR_OWN_VARIANCE = 30
# Nodes that nobody influences get a noise variance of their own once there are enough to estimate one.
MIN_UNINFLUENCED_FOR_VARIANCE = 3

# --- The assumed peer coefficient ---
# Half of the 1% point of a chi-square with one degree of freedom.
REJECTING_GAP = 3.32
# Refits are slow, so the check makes them only in a small network, and only if a score gives cause.
MAX_ROWS_FOR_REFITS = 1_000
MEANS_FOR_REFITS = 2.0
# Less is asked of Moran's statistic, since the fitted variances absorb much of it.
MORAN_FOR_REFITS = 1.5
# Without refits the scores decide alone: at the 0.1% level each, since they are approximations.
REJECTING_SCORE = 3.3
# Linked nodes share all of their neighbours in a clique, and about half on a map. From this share on, a
# node's neighbours have nearly the same mean effect as its neighbours' neighbours.
CLIQUE_OVERLAP = 0.9

# --- Covariates that are set by region ---
# Linked nodes differ in such a covariate only across a border. Against two nodes taken at random, they do so
# an eighth as often for US counties in states, and a third as often for squares of nine.
REGIONAL_DIFFERENCE_RATIO = 0.4
# If chance would make this many links differ, that ratio lies three standard deviations below one.
MIN_LINKS_THAT_COULD_DIFFER = 25
# Smaller blocks are about a node's neighbourhood, whose likeness the usual errors allow for.
MIN_BLOCK_SIZE = 10
# This many dummies for separate sets of nodes are taken for regions' own controls, not for arms of a policy.
MIN_REGIONAL_DUMMIES = 5
# Above this leverage the fit absorbs a cluster's shock, so the residuals cannot show how large it was.
MAX_CLUSTER_LEVERAGE = 0.99

# --- An outcome among the covariates ---
# A column is taken for another if the two differ by less than this share of the other's own variation.
# That allows for rounding to two digits.
LARGEST_MISMATCH = 0.002
# Below this correlation a column is not examined. A logarithm or a rank still correlates more.
LEAST_CORRELATION = 0.5
# With fewer rows to spare, two columns could fall into the same order by chance.
FEWEST_SPARE_ROWS = 8
# If one row has more of a column's variation, the neighbours' mean only marks who is next to that row.
LARGEST_SHARE_OF_ONE_ROW = 0.9
# Past outcomes are sought among the covariates this far back: a year of quarters.
LONGEST_LAG = 4

# --- Panels ---
# Components smaller than this are not taken for copies: pairs and triangles look alike in any network.
SMALLEST_COPY = 4
# Strict, since the F test for a stacked panel ignores that neighbours are alike. A real one passes by far.
STACKING_LEVEL = 1e-4
# Nearer to a random walk, the noise could not be told from the effects at all.
MAX_PERSISTENCE = 0.95
# Beside known standard errors, a common noise within this many standard errors of zero has no persistence.
LEAST_VARIANCE_FOR_PERSISTENCE = 2
# Controls explain part of the nodes' levels. If taking them out widens the levels' spread this many times,
# they were evaluated far from the data.
MAX_WIDENING_OF_LEVELS = 3
# Covariances between nearby nodes are multiplied by the first of these that leaves enough degrees of freedom.
# On a map neighbourhoods overlap by two thirds, which would leave too much of their covariance out. On a few
# cliques, or around a hub, nearly all nodes are near one another, and the links must count for less.
WEIGHTS_OF_LINKS = (1.25, 1.0, 0.5, 0.25, 0.1, 0.0)
# With fewer, the t distribution's 95% interval is over a quarter wider than the normal's.
ENOUGH_DF = 6
