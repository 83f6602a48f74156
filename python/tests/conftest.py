import random

import pytest

import slp_subseq as slp


@pytest.fixture
def grammar():
    return slp.Grammar()


@pytest.fixture
def rng():
    return random.Random(1)
