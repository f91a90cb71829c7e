"""One load in random layouts, clocks and zones comes back hour for hour, or is refused with the option it needs."""

import numpy as np
import pytest

from tests.series.exports import random_export, unmeasured, written
from tests.series.synthetic import LOAD


def read(run, export):
    """As a user would, who gives each option that a refusal names."""
    rows, options = written(export), export.options
    while (result := run(rows, *options)).values is None:
        asked = [option for option in export.answers if option in result.said and option not in options]
        assert asked, f"{export}: {result.said}"
        options += [asked[0], export.answers[asked[0]]]
    return result


@pytest.mark.parametrize("seed", [*range(8), 125, 405, 499])
def test_a_load_comes_back(run, seed):
    export = random_export(seed)
    result = read(run, export)
    other = np.flatnonzero(~np.isclose(result.values, LOAD, rtol=1e-5)).tolist()
    assert set(other) <= set(unmeasured(export)), f"{export}: {result.said}"
    assert not other or "lacks" in result.said or "was not read" in result.said
