import os
import random
import subprocess
import sysconfig
from pathlib import Path

import pytest

import slp_subseq as slp


@pytest.fixture
def grammar():
    return slp.Grammar()


@pytest.fixture
def rng():
    return random.Random(1)


@pytest.fixture(scope="session")
def tool():
    """Runs the tool that was installed with the package, and returns what it printed."""
    program = Path(sysconfig.get_path("scripts"), "slp-subseq")

    def run(*arguments):
        done = subprocess.run([program, *arguments], capture_output=True, text=True)
        assert done.returncode < 2, done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("SLP_TEST_DATA", Path(__file__).parents[3] / "shared/data"))
    if not folder.is_dir():
        assert "SLP_REQUIRE_TEST_DATA" not in os.environ, f"there is no test data in {folder}"
        pytest.skip("there is no test data: set SLP_TEST_DATA")
    return folder
