import matplotlib
import pandas as pd
import pytest
from cases import TESTS

import boxlit

matplotlib.use("agg")


@pytest.fixture
def iris():
    return pd.DataFrame(boxlit.load_example("iris"))


@pytest.fixture(params=TESTS)
def name(request):
    """Each test on data in turn."""
    return request.param
