"""The `daq` command in the test's own process, which spares a second of imports each time."""

import json
from functools import cache

from typer.testing import CliRunner

from daq.cli.app import build_app

_app = cache(build_app)


def invoke(*arguments, status=0, language="en"):
    """A user's mistake comes out as the `DaqError` itself."""
    done = CliRunner().invoke(_app(), list(map(str, arguments)), env={"DAQ_LANG": language}, catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def invoke_json(*arguments, **options):
    return json.loads(invoke(*arguments, "--json", **options).stdout)
