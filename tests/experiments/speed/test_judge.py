from convexlab.experiments.speed.families import draw_problem
from convexlab.experiments.speed.judge import Judge
from convexlab.simplex import solve_qp


def test_the_judge_fails_a_wrong_or_infeasible_answer():
    problem = draw_problem(0, "factor form", 50)
    best = solve_qp(problem.hessian(), problem.q, problem.center, weight=problem.weight, tol=1e-13)
    judge = Judge.near(problem, best.x)
    assert judge.error(best.x) < 1e-12
    assert judge.error(0.999 * best.x + 0.001 * problem.center) > 1e-6
    assert judge.error(best.x * (1 + 1e-7)) > 1e-8
    assert Judge.near(problem, problem.center).lower_bound < best.fun
