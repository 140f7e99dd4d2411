seed: 2026
replications: 500
evidence_replications: 50
extension_replications: 500
batch_size: 250
results: results
data:
  downloads: data/downloads
  democracy:
    source: auto
    file: null
    url: 'https://raw.githubusercontent.com/martinmugnier/TPWD-Estimators/8d14dc296db1fe3d805df9a4f2e27c5cdbefed89/5yearpanel.dta'
    sha256: 8b93e6d1b78893396507c1bc18b5671f9f6bbd7705dfeed399f3fc0e3aed7971
  prices:
    source: auto
    file: null
    attempts: 4
    wait_seconds: 5.0
    mirror: null
network_eb:
  clustering:
    group_size: 100
    probabilities: [[1.0, 0.0], [0.5, 0.01], [0.2, 0.05]]
  simulation:
    group_size: 1000
    group_means: [1.0, 0.5, 0.0]
    spread: 0.01
    spread_is: variance
    within: 0.05
    between: 0.001
    directed: true
    slope: 0.3
    posterior: corrected
  loss: rmse
  application:
    slopes: pooled
    noise_variance: 0.0001
    hub_links: outward
mmnar:
  simulation:
    n_units: 120
    pure_nodes: [30, 50, 80]
    interactions: [[0.25, 0.01], [0.5, 0.01], [0.25, 0.05]]
    periods: [1000, 2000, 3000, 4000, 5000]
    link_weights: [0.3, 1.0]
    activity: [0.9, 1.0]
    scaling: degree
    persistence: 0.5
    burn_in: 100
  estimator:
    vertex_search: sketched
    n_centers: 6
  loss: per_group
  application:
    start: '2013-01-03'
    end: '2024-12-31'
    include_end: false
    prices: log
    flat_bars: carry
post_eb:
  sizes: [500, 1000, 2000]
  log:
    prior: [2.0, 7.0]
    trials: 10
    beta: [1.0, 5.0]
    error_sd: 1.5
  logit:
    prior_sd: 4.0
    m: 10
    beta: [-2.0, 2.4]
    noise_sd: 2.0
  nonparametric:
    uniform_limit: 2.0
    bimodal_mode: 1.5
    bimodal_sd: 0.5
    m: 15
    beta: [1.0, 5.0, 2.0]
    control_slope: 1.2
    noise_sd: 3.0
    error_sd: 2.0
    measurement_mean: theta
    grid_size: 300
    solver: newton
