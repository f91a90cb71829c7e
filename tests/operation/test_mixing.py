"""The best months of several schedules, against trying every choice."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from mecp_cli.operation.commitment.mixing import Mix

MONTHS = 5


def mix_of(schedules, room, tolerance):
    """A month has two columns: its cost and its CO2."""
    relaxation = SimpleNamespace(
        model=SimpleNamespace(capped=np.tile([0.0, 1.0], MONTHS), room=room),
        objective=lambda _: np.tile([1.0, 0.0], MONTHS),
        best=SimpleNamespace(cap_value=0.0),
        lp=SimpleNamespace(parts=[SimpleNamespace(columns=np.array([2 * m, 2 * m + 1])) for m in range(MONTHS)]),
    )
    mix = Mix(relaxation, tolerance)
    for schedule in schedules:
        mix.add(schedule.ravel())
    return mix


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("room", [20.0, 26.0, np.inf])
@pytest.mark.parametrize("tolerance", [0.0, 10.0])
def test_the_mix_is_the_cheapest_within_the_cap(seed, room, tolerance):
    schedules = np.random.default_rng(seed).uniform(0, 10, (4, MONTHS, 2))
    sums = [schedules[choice, range(MONTHS)].sum(axis=0) for choice in product(range(4), repeat=MONTHS)]
    cost, co2 = mix_of(schedules, room, tolerance).within_the_cap().reshape(MONTHS, 2).sum(axis=0)
    assert co2 <= room
    assert cost == approx(min(each[0] for each in sums if each[1] <= room), abs=0.1 * tolerance + 1e-6)


def test_no_mix_meets_a_cap_below_the_cleanest_months():
    mix = mix_of(np.ones((2, MONTHS, 2)), MONTHS - 1.0, 1.0)
    assert mix.within_the_cap() is None and mix.cost_of_the_cap() == np.inf
