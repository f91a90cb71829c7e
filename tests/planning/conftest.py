import pytest


@pytest.fixture(params=["benders", "paper"])
def method(request):
    return request.param
