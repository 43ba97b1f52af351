import numpy as np

from convexlab.experiments.splitting.instances import make_instances
from convexlab.experiments.splitting.kernel_race import errors_with
from convexlab.experiments.splitting.methods import errors_until, methods_for
from convexlab.experiments.splitting.problems import all_problems


def test_the_kernel_race_at_the_papers_bound_takes_the_main_races_steps():
    problem = all_problems(make_instances(0, 10, 4))["non-negative least squares"]
    main = errors_until(problem, methods_for(problem)["NPCPM Euclidean"], 0.3, 20, 0)
    np.testing.assert_allclose(errors_with(problem, "NPCPM Euclidean", 0.3, 1, 20), main, 1e-9)
