"""Every example, from each source that its method has, with its evidence spoiled in each way at random places."""

import asyncio
import contextlib
import zlib

import numpy as np
import pytest

from daq.bench.home import Home
from daq.errors import InputError
from daq.procedures import all_procedures, parse_program
from daq.sequencer.record import Record
from daq.store.store import Store
from tests.support.files import ROOT, lay_out
from tests.support.runs import perform
from tests.support.spoiling import WAYS, places, sources

EXAMPLES = sorted(path.parent.name for path in ROOT.glob("config/*/bench.toml"))
BAD_ITEMS = {
    "blackbody": {"cycle_amplitude": 0.4},
    "blackbody-8566": {"cycle_amplitude": 0.3},
    "chamber": {"gradient": (0.3, 0.5, 4.5)},
    "lamp": {"temperature_coefficient": 0.4},
    "sequence": {"probe_offset": 0.4},
    "thermometers": {"glass_offset": 0.8},
}
"""Simulated ones. Any other example still has its figures held to those of sound evidence."""
MENDED = {"thermometers": {"slopes": ()}}
"""For an example that comes with a bad item."""
LONG = ("blackbody-8566", "chamber", "channels-stand", "channels-thrust", "lamp", "thermometers")
PLACES_A_WAY = {"bench": 5, "table": 5, "log": 2}
NOISE = 0.25
"""Of a limit: how far a figure may move when a clean window takes the place of a spoiled one."""


def test_every_method_has_an_example():
    named = {
        parse_program((ROOT / "config" / name / "program.toml").read_text("utf-8"), name)[0].name for name in EXAMPLES
    }
    assert named == {procedure.name for procedure in all_procedures()}


def judged(findings):
    return {
        (one.id, one.subject, one.point): one for one in findings.characteristics if one.limit and one.value is not None
    }


def is_bad(findings):
    return any(one.verdict == "fail" for one in findings.characteristics)


@pytest.mark.parametrize(
    ("name", "faults"),
    [
        pytest.param(name, faults, marks=[pytest.mark.trial] * (name in LONG))
        for name, faults in (*((name, {}) for name in EXAMPLES), *BAD_ITEMS.items())
    ],
)
def test_no_good_item_fails_and_no_bad_one_passes_clean(tmp_path, name, faults):
    bench, program_file = lay_out(tmp_path, name, **MENDED.get(name, {}), **faults)
    result = asyncio.run(perform(bench, program_file))
    assert result["doubts"] == []
    procedure, program = parse_program(program_file.read_text(encoding="utf-8"), name)
    with Store(Home.of(bench).database) as store:
        for source in sources(procedure, program, Record.load(store, store.runs.find("last"))):
            sound = procedure.evaluate(program, source.recorded(source.traces))
            assert (source.name, is_bad(sound), sound.verdict()) == (source.name, bool(faults), result["verdict"])
            assert (source.name, sound.doubts) == (source.name, [])
            for where, found in spoiled(procedure, program, source, name):
                assert faults or not is_bad(found), where
                if found.verdict() == "pass" and not found.doubts:
                    assert is_bad(found) == bool(faults), where
                    # So an item that is bad by any other limit would not have passed either.
                    for key, one in judged(found).items():
                        before = judged(sound).get(key, one)
                        assert abs(one.value - before.value) <= NOISE * abs(one.limit - (one.lower_limit or 0)), (
                            where,
                            key,
                        )


def spoiled(procedure, program, source, name):
    random, known = (
        np.random.default_rng(zlib.crc32(f"{name} {source.name}".encode())),
        places(procedure, program, source),
    )
    for way in WAYS:
        tried = ((known[at], way(source.traces, known[at], random)) for at in random.permutation(len(known)))
        fitting = ((place, traces) for place, traces in tried if traces is not None)
        for (place, traces), _ in zip(fitting, range(PLACES_A_WAY[source.name]), strict=False):
            where = f"{source.name}: {way.__name__} of {place.column.channel} at {place.need.key}"
            with contextlib.suppress(InputError):  # a table or a log that is turned away gives no verdict at all
                yield where, procedure.evaluate(program, source.recorded(traces))
