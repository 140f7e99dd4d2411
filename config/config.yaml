# The papers' sizes. config/README.md explains how to change them.

# Master seed of every random stream.
seed: 2026

# Replications of each design. Below 500 nothing is scored.
replications: 500

# Replications behind the evidence for each discrepancy and calibrated setting.
evidence_replications: 50

# Replications for the target `extensions`; its costly designs take a share.
extension_replications: 500

# Replications in one job. It changes no result.
batch_size: 250

# Folder for everything that is generated.
results: results

# Where the data sets come from.
data:
  # Folder that keeps what was downloaded.
  downloads: data/downloads
  # The income and democracy panel.
  democracy:
    # Force one source. `auto` takes a file, else a download, else (offline) a stand-in.
    source: auto
    # A file to read in place of the one in LATENTECON_DATA.
    file: null
    # Where to download the file from.
    url: 'https://raw.githubusercontent.com/martinmugnier/TPWD-Estimators/8d14dc296db1fe3d805df9a4f2e27c5cdbefed89/5yearpanel.dta'
    # What the download must hash to.
    sha256: 8b93e6d1b78893396507c1bc18b5671f9f6bbd7705dfeed399f3fc0e3aed7971
    # The R package pder's copy, tried when `url` fails and `sha256` is the default.
    fallback_url: 'https://raw.githubusercontent.com/cran/pder/498bba1227ac15add830996f5cf80498b63a052d/data/DemocracyIncome.rda'
  # Daily prices of the 98 financial firms.
  prices:
    # Force one source. `auto` takes a file, else Yahoo (`download`), else (offline) a stand-in. `archive`
    # downloads the fixed copy of all 98 firms that is behind our findings.
    source: auto
    # A file to read in place of the one in LATENTECON_DATA.
    file: null
    # The address under which the archive's paths, such as `data/JPM.csv`, lie.
    archive_url: 'https://raw.githubusercontent.com/CarlosGBerreteaga/trading-ai/5d39eb6b3099be9a38ece580489a912c436a555e'
    # Tries for each ticker before the download gives up.
    attempts: 4
    # Pause after a failed try; it doubles each time.
    wait_seconds: 5.0
    # A host that serves Yahoo's chart API, to ask in its place.
    mirror: null
  # Project STAR, which only `extensions` needs.
  star:
    # Force one source. `auto` takes a file, else a download, else (offline) a stand-in.
    source: auto
    # A file to read in place of the one in LATENTECON_DATA.
    file: null
    # Where to download the file from.
    url: 'https://raw.githubusercontent.com/cran/mlmRev/c8aa7c705e1fb8ad5d009e8891ba15b3dd96130b/data/star.rda'
    # What the download must hash to.
    sha256: 083db6feef92bffa57fa1e9f9d41dbb1afe4af23ce2c015865188d7ed96101b1

# Xu: empirical Bayes for regression on a network.
network_eb:
  # Table 1 and Figure 3.
  clustering:
    # Nodes in each of three groups (calibrated).
    group_size: 100
    # Pairs of link probabilities within and between groups.
    probabilities: [[1.0, 0.0], [0.5, 0.01], [0.2, 0.05]]
  # Table 2 and Figure 4.
  simulation:
    # Nodes in each of three groups.
    group_size: 1000
    # Mean effect of each group, in falling order (the paper's mu).
    group_means: [1.0, 0.5, 0.0]
    # Spread of the effects within a group (the paper's sigma_g).
    spread: 0.01
    # Whether `spread` is a `variance` (calibrated) or a standard deviation. The paper calls it both.
    spread_is: variance
    # Link probability within a group.
    within: 0.05
    # Link probability between groups.
    between: 0.001
    # Whether i can influence j without j influencing i (calibrated).
    directed: true
    # Coefficient of the covariate (the paper's beta).
    slope: 0.3
    # The formula for the effects (eq. 10). `as_printed` keeps two misprints: a product of matrices in the
    # wrong order, and the covariate left in the outcome.
    posterior: corrected
  # The loss that is compared with Table 2: the `rmse` (calibrated), or the formula `as_printed`, which is a
  # mean absolute error.
  loss: rmse
  # Tables 3 and 4.
  application:
    # How the slopes on lagged democracy and income are fitted: `pooled` without intercept, the same with the
    # log of log income (`log_of_log`, calibrated), with an `intercept`, or with `year`, `country` or
    # `two_way` effects. Or the two slopes themselves.
    slopes: log_of_log
    # A number fits Table 4 by the paper's likelihood with that noise variance; the paper assumes 1. `null`
    # gives our reconstruction (calibrated), which is not that likelihood.
    noise_variance: null
    # Whether the US and the UK influence their partners, the reverse, or both.
    hub_links: outward

# Wang and Xu: mixed memberships in a network autoregression.
mmnar:
  # The designs of Table 1.
  simulation:
    # Number of series (the paper's N).
    n_units: 120
    # Numbers of units that belong to one group alone (the paper's N0).
    pure_nodes: [30, 50, 80]
    # Pairs of the probabilities of a link within a group and between groups (the paper's B).
    interactions: [[0.25, 0.01], [0.5, 0.01], [0.25, 0.05]]
    # Lengths of the panel (the paper's T), in increasing order.
    periods: [1000, 2000, 3000, 4000, 5000]
    # Range of a link's weight.
    link_weights: [0.3, 1.0]
    # Range of the units' propensities to link (the paper's theta).
    activity: [0.9, 1.0]
    # `degree` (calibrated) divides the drawn network by its degrees, as Guðmundsson and Brownlees do. `none`
    # is as printed, and explodes.
    scaling: degree
    # Multiplies the scaled network (calibrated).
    persistence: 0.5
    # Periods discarded at the start of a path.
    burn_in: 100
  # Algorithm 1, for both tables.
  estimator:
    # How step 5 finds the corners. The paper names both; `sketched` is calibrated.
    vertex_search: sketched
    # Number of k-means centres among which the sketched search seeks the corners (calibrated), or `auto` to
    # choose it in each fit.
    n_centers: 6
  # The loss that is compared with Table 1: divided by the number of groups (calibrated), or `as_printed`.
  loss: per_group
  # The sample of Table 2.
  application:
    # First day of the sample.
    start: '2013-01-03'
    # Where the sample ends.
    end: '2024-12-31'
    # `true` is as printed; `false` (calibrated) gives the printed 3,018 days.
    include_end: false
    # A day's range (eq. 4.1) in `log` prices (calibrated), or in price `level`s as printed.
    prices: log
    # Where high = low: `carry` the last volatility forward, `drop` the day, or `floor` the range.
    flat_bars: carry

# Chang, Chen, Huang and Liao: post empirical Bayes regression.
post_eb:
  # Numbers of units (the paper's n), in increasing order.
  sizes: [500, 1000, 2000]
  # The log model of Section 5.1.1.
  log:
    # Shapes of the beta distribution of the success probabilities (the paper's a and b).
    prior: [2.0, 7.0]
    # Binomial trials of each unit (the paper's m).
    trials: 10
    # The intercept and the slope on log theta.
    beta: [1.0, 5.0]
    # Standard deviation of the outcome's error (the paper's eta).
    error_sd: 1.5
  # The logit model of Section 5.1.2.
  logit:
    # Standard deviation of the units' effects (the paper's tau). Their mean is 0.
    prior_sd: 4.0
    # Measurements of each unit.
    m: 10
    # The intercept and the slope.
    beta: [-2.0, 2.4]
    # Standard deviation of a measurement's noise (sigma). The paper does not give it.
    noise_sd: 2.0
  # The quadratic model of Section 5.2.
  nonparametric:
    # Uniform lies between minus and plus this (calibrated).
    uniform_limit: 2.0
    # Bimodal has its modes at minus and plus this (calibrated).
    bimodal_mode: 1.5
    # The standard deviation about each mode (calibrated).
    bimodal_sd: 0.5
    # Measurements of each unit.
    m: 15
    # The coefficients of 1, theta, theta^2.
    beta: [1.0, 5.0, 2.0]
    # The coefficient of the control variable (the paper's alpha).
    control_slope: 1.2
    # Standard deviation of a measurement's noise (the paper's sigma).
    noise_sd: 3.0
    # Standard deviation of the outcome's error (the paper's eta).
    error_sd: 2.0
    # `zero` is as printed, and leaves the measurements with no information.
    measurement_mean: theta
    # Points of the grid on which the nonparametric prior (NPMLE) is fitted.
    grid_size: 300
    # `transport` is Algorithm 1 with its sign corrected: the same optimum, slowly.
    solver: newton
