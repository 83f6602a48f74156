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
    """Runs the tool that was installed with the package, and returns what it printed.

    Its notes are added to the list `notes`.
    """
    program = Path(sysconfig.get_path("scripts"), "slp-subseq")

    def run(*arguments, notes=None):
        done = subprocess.run([program, *arguments], capture_output=True, text=True)
        assert done.returncode < 2, done.stderr
        if notes is not None:
            notes.extend(
                line.removeprefix("slp-subseq: note: ") for line in done.stderr.splitlines()
            )
        return done.stdout

    return run


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("SLP_TEST_DATA", Path(__file__).parents[3] / "shared/data"))
    if not folder.is_dir():
        assert "SLP_REQUIRE_TEST_DATA" not in os.environ, f"there is no test data in {folder}"
        pytest.skip("there is no test data: set SLP_TEST_DATA")
    return folder
