import asyncio
import re
import shutil

import pytest

from daq.audit.verification import verify
from daq.bench.home import Home
from daq.errors import InputError
from daq.simulation.rehearsal import rehearsing
from daq.store.store import Store
from tests.support.databases import tamper
from tests.support.files import edit, lay_out
from tests.support.processes import daq, daq_json
from tests.support.runs import figure, perform


@pytest.fixture(scope="module")
def sealed(tmp_path_factory):
    bench, program = lay_out(tmp_path_factory.mktemp("sealed"), bias=-3)
    asyncio.run(perform(bench, program))
    return bench


def tampered(sealed, folder, statement):
    shutil.copytree(sealed.parent, folder, dirs_exist_ok=True)
    tamper(folder / "bench.toml", statement)
    return folder / "bench.toml"


def test_an_untouched_run_verifies_and_its_trail_names_who_acted(sealed):
    assert "the seal is whole" in daq("verify", "1", "--bench", sealed).stdout
    trail = daq_json("audit", "last", "--bench", sealed)
    assert {"run_started", "answer", "set"} <= {event["kind"] for event in trail if event["who"]}
    with Store(Home.of(sealed).database) as store:
        assert re.search(r"[0-9a-f]{64}", daq("--version").stdout)[0] == store.runs.find(1).checksum


def test_one_changed_sample_fails_the_command_and_names_the_run(sealed, tmp_path):
    time = "(SELECT result ->> 'end_ms' FROM steps WHERE key = 'point/50/readings/0')"
    bench = tampered(sealed, tmp_path, f"UPDATE samples SET value = value + 0.1 WHERE channel = 1 AND time = {time}")
    said = daq("verify", "1", "--bench", bench, status=3).stdout
    assert re.search(r"Run 1.*SEAL IS BROKEN", said)
    assert "correction at 50: value" in said


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE samples SET raw = 1 WHERE channel = 4 AND time = (SELECT min(time) FROM samples)",
        "DELETE FROM samples WHERE channel = 3 AND time = (SELECT min(time) FROM samples)",
        *(
            f"UPDATE samples SET {change} WHERE channel = 4 AND time = (SELECT min(time) FROM samples)"
            for change in (
                "raw = 1e999",
                "value = 'text'",
                "value = NULL",
                "quality = 7",
                "time = time + 0.5",
                "channel = 4.5",
            )
        ),
        "UPDATE qualities SET name = 'fine' WHERE id = 0",
        "UPDATE results SET seal = json_set(seal, '$.scheme', 1)",
        "UPDATE results SET seal = json_set(seal, '$.scheme', 3)",
        "UPDATE answers SET who = 'somebody'",
        "UPDATE runs SET program = replace(program, 'serial = \"0001', 'serial = \"0002')",
        "UPDATE runs SET simulated = 0",
        "UPDATE runs SET software = '9'",
        "UPDATE channels SET unit = 'K' WHERE id = 1",
        "DELETE FROM steps WHERE key = 'warmup/set'",
        "DELETE FROM events WHERE kind = 'set'",
        "UPDATE results SET document = json_set(document, '$.verdict', 'pass')",
    ],
)
def test_any_change_to_the_record_breaks_the_seal(sealed, tmp_path, statement):
    with Store(Home.of(tampered(sealed, tmp_path, statement)).database) as store:
        assert verify(store, store.runs.find(1))["seal_whole"] is False


async def test_an_expired_reference_and_a_hot_room_need_an_override_with_a_reason(tmp_path):
    bench, program = lay_out(tmp_path, ambient=27, defects=["trial"])
    edit(tmp_path / "references.toml", ("2099-12-31", '"14.01.2026"'))
    async with rehearsing(bench) as rehearsal:
        with pytest.raises(InputError, match=r"references\.toml: pyrometer\.valid_until: .* runs out on 2026-01-14"):
            await rehearsal.start(program)
        with pytest.raises(InputError, match="needs a reason"):
            await rehearsal.start(program, " ")
        result = await rehearsal.result(await rehearsal.start(program, "распоряжение № 1"))
    assert (result["verdict"], result["override"]) == ("fail", "распоряжение № 1")
    assert result["conditions"][0]["verdict"] == "fail"
    assert {one["id"]: one["expired"] for one in result["references"]} == {
        "pyrometer": True,
        "multimeter": False,
        "hygrometer": False,
    }


async def test_the_registers_corrections_are_applied_and_never_silently_stale(tmp_path):
    bench, program = lay_out(tmp_path, bias=-4, slope_error=0)
    register = edit(
        tmp_path / "references.toml",
        ("# correction = [[20, 0.0], [300, -0.2], [600, -0.5]]", "correction = [[0, 1], [600, 1]]"),
    )
    async with rehearsing(bench) as rehearsal:
        result = await rehearsal.result(await rehearsal.start(program))
        edit(register, ("[600, 1]", "[600, 2]"))
        with pytest.raises(InputError, match="daq reload"):
            await rehearsal.start(program)
    assert figure(result, "correction")["value"] == pytest.approx(-3, abs=0.12)
