import numpy as np
import pytest
import scipy.sparse as sp

from mecp_cli.solvers import mpsolver
from mecp_cli.solvers.milp import Effort, solve_milp
from mecp_cli.solvers.program import Program

INF = np.inf


def test_scip_keeps_the_optimum_where_a_sum_of_units_is_bounded_by_another_unit():
    """By default SCIP 10.0 cuts the optimum of this master problem off, and calls a dearer one proven."""
    rows = [  # a large unit; two small ones; three years' costs; the sum of the small ones
        ([0, 1, 1, 0, 0, 0, -1], 0.0, 0.0),
        ([0, 5.72219251, 0, 1, 0, 0, 0], 5651.05053073, INF),
        ([73.15931172, 0, 0, 0, 0, 0, 36.57965586], 67.22835216, INF),
        ([313.11983579, 0, 0, 0, 1, 0, 0.00619692], 5892.78467252, INF),
        ([82.46235295, 0, 0, 0, 1, 0, 0.00609661], 5413.01828426, INF),
        ([79.18742715, 0, 0, 0, 1, 0, 0.00619692], 5645.58788137, INF),
        ([0, 0, 0, 0, 0, 1, 0], 5919.24632506, INF),
    ]
    matrix, row_lower, row_upper = (np.array(each, float) for each in zip(*rows, strict=True))
    cost = np.array([571.05928572, 92.60377274, 92.60377274, 0.7, 0.7, 0.7, 0.0])
    lower, upper = np.array([0, 0, 0, -INF, -INF, -INF, 0]), np.array([12391, 28338, 28338, INF, INF, INF, INF])
    program = Program(cost, lower, upper, np.arange(7) < 3, row_lower, row_upper, sp.csr_matrix(matrix))
    answer = solve_milp(program, Effort("scip", 0.0, 1000, 60.0))
    two_small_units = 2 * 92.60377274 + 0.7 * (5639.60614571 + 5892.77227868 + 5919.24632506)
    assert (answer.cost, answer.bound) == pytest.approx((two_small_units, two_small_units))


def test_a_row_without_bounds_leaves_the_others_their_terms():
    matrix, rows = sp.csr_matrix([[9.0, 0.0], [2.0, 0.0], [0.0, 3.0]]), (np.array([-INF, 3, 7]), np.full(3, INF))
    program = Program(np.ones(2), np.zeros(2), np.full(2, INF), np.ones(2, bool), *rows, matrix)
    assert solve_milp(program, Effort("scip", 0.0, 1000, 60.0)).x == pytest.approx([2, 3])


def test_scip_gives_one_answer_wherever_the_model_lies_in_memory():
    """With the units fixed, each year's cost is a long sum, whose last digits go by the order of its terms."""
    random, nothing = np.random.default_rng(1), np.zeros(20)
    matrix, units = sp.csr_matrix(np.c_[random.random((20, 40)), np.eye(20)]), random.integers(1, 9, 40)
    bounds = np.r_[units, nothing - INF], np.r_[units, nothing + INF]
    program = Program(np.ones(60), *bounds, np.arange(60) < 40, 100 * random.random(20), nothing + INF, matrix)
    solvers = [mpsolver.load_in_order(program) for _ in range(6)]
    for solver in solvers:
        solver.SetSolverSpecificParametersAsString("limits/time = 60")
        assert solver.Solve() == mpsolver.OPTIMAL
    assert len({mpsolver.read(solver).tobytes() for solver in solvers}) == 1
