import pytest

from mecp_cli.next_planning.scenario import plan_scenario
from tests import solving


@pytest.fixture(autouse=True)
def next_engine(monkeypatch):
    monkeypatch.setattr(solving, "plan_scenario", plan_scenario)
