"""The decomposition on a problem that is not about energy: a kiosk orders whole bundles of papers before the day."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

from mecp_cli import benders
from mecp_cli.benders.integer import solve_integer
from mecp_cli.benders.loop import Decomposition, Pace
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Cut, Infeasible, Problem, Subproblem
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.milp import Effort
from mecp_cli.solvers.program import Builder

BUNDLE = 10
COST = np.array([1.0, 2.0])
PRICE = np.array([4.0, 3.0])
DAYS = {0.5: np.array([12.0, 44.0]), 0.3: np.array([37.0, 26.0]), 0.2: np.array([81.0, 5.0])}
"""By probability, the demand for each of two papers."""


class Kiosk:
    """A day earns price × min(papers, demand). One more subproblem asks for a copy for each subscriber."""

    def __init__(self, subscribers):
        self.subscribers = np.array(subscribers, float)

    def cuts(self, states, known):
        cuts = []
        for day, demand in enumerate(DAYS.values()):
            sold_out = states[day] < demand
            cuts.append(Cut(day, -PRICE @ (demand * ~sold_out), -PRICE * sold_out))
        short = states[-1] < self.subscribers
        return [*cuts, Cut(len(DAYS), self.subscribers @ short, -1.0 * short, is_feasibility=True)]

    def quick_cuts(self, states, known):
        return []

    def errors(self, states):
        return np.zeros(len(states))


def decomposed(subscribers=(0, 0), shelf=1000):
    builder = Builder()
    bundles = builder.columns(2, BUNDLE * COST, upper=1e4, integer=True)
    builder.add(builder.rows(1, upper=shelf), bundles, BUNDLE)
    papers = sp.csr_matrix(BUNDLE * np.eye(2))
    subproblems = [Subproblem(weight, np.zeros(2), papers) for weight in (*DAYS, 0.0)]
    problem = Problem(builder.build(), 7.0, subproblems, 1.0, papers, np.ones(2))
    decomposition = Decomposition(Master(problem), Kiosk(subscribers), np.zeros(2))
    return decomposition, list(decomposition.descend(Pace(1.0, 60, 1e-9), Clock()))


def in_bundles(decomposition):
    master = decomposition.master
    while True:
        cuts = decomposition.cuts_near([decomposition.centre], 1)
        answer = solve_integer(master, master.program, cuts, Effort("scip", 0.0, 1000, 60.0), passes=99)
        decomposition.cut_at(answer.x)
        if master.value(answer.x) <= answer.cost + 1e-9:
            return answer


def test_the_loop_orders_up_to_the_critical_quantile():
    """The 38th of the first paper sells with 20%, and earns 0.8. The 27th of the second sells with 50%: 1.5."""
    decomposition, bounds = decomposed()
    optimum = 7 + 37 - 4 * (0.5 * 12 + 0.5 * 37) + 2 * 26 - 3 * (0.8 * 26 + 0.2 * 5)
    assert BUNDLE * decomposition.centre == approx([37, 26])
    assert bounds[-1] == approx(optimum) and max(bounds) <= optimum + 1e-9


def test_whole_bundles_and_a_feasibility_cut():
    """41 subscribers take five bundles. Of the first paper, 40 earn 60.4 and 30 earn 54."""
    answer = in_bundles(decomposed(subscribers=(0, 41))[0])
    optimum = 7 + 40 - 4 * (6 + 0.3 * 37 + 0.2 * 40) + 100 - 3 * (22 + 0.3 * 26 + 1)
    assert (*answer.x[:2], answer.cost, answer.bound) == approx((4, 5, optimum, optimum))


def test_subscribers_for_whom_the_shelf_is_too_short():
    with pytest.raises(Infeasible):
        decomposed(subscribers=(30, 41), shelf=70)


def test_guesses_leave_the_master_that_they_were_added_to_alone():
    master = decomposed()[0].master
    x = np.array([3.7, 2.6])
    guided = master.with_cuts([replace(master.cuts[0], constant=1e6)])
    assert guided.value(x) > 1e5 > master.value(x)


def test_the_package_is_short_and_names_no_kind_of_plant():
    text = "".join(path.read_text("utf-8") for path in Path(benders.__file__).parent.glob("*.py"))
    assert text.count("\n") < 1200
    assert not re.search(r"(?i)\b(plant|device|store|carrier|kwh?|year|hour|energy)s?\b", text)
