import gc
import os
import shutil
import tempfile

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("DAQ_BENCH", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    from tests.support.once import SHARED

    if not hasattr(config, "workerinput"):  # the workers inherit it
        os.environ[SHARED] = folder = tempfile.mkdtemp(prefix="daq-tests-")
        config.add_cleanup(lambda: shutil.rmtree(folder))


def pytest_collection_finish():
    """The collector would otherwise look through every module and test again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
