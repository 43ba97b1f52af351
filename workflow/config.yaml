# The papers' full protocol. docs/workflow.md describes every key; schema.yaml checks them.

name: full # any other name writes to runs/<name>/
seed: 0

data_mirror: null # or CONVEXLAB_DATA_MIRROR: a folder that holds libsvm/<file>
offline: false # or CONVEXLAB_OFFLINE=1
allow_stand_ins: true
libsvm_url: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets
download_timeout: 20 # seconds without an answer
download_attempts: 3
own_datasets: {} # name: {path: file.csv, target: column}

simplex:
  sizes: [50, 100, 200, 400]
  instances: 10
  tolerances: [5, 1, 0.1, 0.01] # per cent
  matching: {size: 100, alphas: [1, 2, 4], problems: 3, tolerance: 0.001} # Experiment 2
  draws: 500 # for the intervals
  max_iter: 20000

barzilai_borwein:
  sizes: [100, 1000, 10000]
  conditions: [100, 1000, 10000]
  instances: 10
  draws: 200 # for the intervals
  slow_draws: 10 # for mixed powers under (6) as printed
  speed_size: 10000

fixed_point:
  datasets: [breast-cancer, australian, ionosphere, iris, segment]
  folds: 10
  members: 100
  repeats: 3 # cross-validations, for the intervals
  sweeps: 50
  theorem_sweeps: 5000
  assumptions: # what the paper does not state
    l1_bound: 1 # t1
    diversity: null # t2 per row; null is that of uniform weights
    penalties: [0, 0.01, 0.1, 1, 10] # candidates for alpha-bar and beta-bar
    step: 0.01 # the paper's constant, and its first diminishing step
    armijo_initial: 1
    armijo_shrink: 0.5
    armijo_decrease: 0.0001
    bounded: true # project onto the ball of radius t1, as in footnote 6

splitting:
  size: 100 # least squares is 2 size x size, the lasso size x 2 size
  side: 24 # of the pictures that cvxpy also solves
  picture_side: 128
  dual_steps: [0.03, 0.1, 0.3, 1, 3, 10]
  accuracy: 1.0e-6
  max_iter: 10000
  study_iterations: 3000
  cost_shape: [2000, 1000]

frank_wolfe:
  draws: 20
  base: {samples: 400, noise: 0.05, dimension: 3}
  levels:
    samples: [25, 100, 400, 1600]
    neighbors: [6, 15, 40, 100, 250]
    noise: [0.002, 0.01, 0.05, 0.25]
    dimension: [2, 3, 5, 10]
  speed_samples: 1000000

speed:
  sizes:
    paper: [100, 200, 400]
    dense factor: [125, 250, 500]
    factor form: [1000, 3000, 10000]
    singular: [100, 200, 400]
    condition 1e4: [100, 200, 400]
    condition 1e8: [100, 200, 400]
  pilots: # the size at which each peer's formulation is chosen
    paper: 400
    dense factor: 500
    factor form: 3000
    singular: 400
    condition 1e4: 400
    condition 1e8: 400
  cap: 1 # seconds

benchmark: # only for `snakemake benchmark`
  sizes:
    paper: [400, 2000]
    dense factor: [500, 2000]
    factor form: [10000, 100000]
    singular: [400, 1000]
    condition 1e4: [400, 1000]
    condition 1e8: [400, 2000]
  cap: 15

portfolio:
  start: "1990-01-01"
  costs: [0, 5, 10, 25, 50, 100] # basis points
  window: 504 # trading days
  holding: 21
  risk_aversion: 5
  upper: 0.25

estimator:
  datasets: [breast-cancer, australian, ionosphere, iris, segment, heart, glass]
  folds: 10
  members: 100
  limits: [1, 2, 3, 5]
  prediction_rows: 300
