import asyncio
import copy
import re
import shutil
from dataclasses import replace

import pytest

from daq.documents.dossier import open_dossier
from tests.support.files import append, edit, lay_out
from tests.support.runs import perform

NAME = """Печь #1 *А* <б> & "в" 'г' = $x$ _y_ @z // -- \\ «ё»"""


@pytest.fixture(scope="session")
def name():
    return NAME


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A verification that passed, on a bench with no `[lab]`, by a program whose `[document]` has one slip."""
    bench, program = lay_out(tmp_path_factory.mktemp("documents"))
    for path, table in ((bench, "lab"), (program, "document")):
        text = re.sub(rf"(?ms)^\[{table}\].*?(?=^\[|\Z)", "", path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8")
    edit(program, ('"Излучатель в виде модели чёрного тела"', f"'''{NAME}'''"), ('"0001"', '"<0&1>"'))
    append(program, f"[document]\nprotocol_number = 17\nstiker = 1\nowner = '''{NAME}'''")
    assert asyncio.run(perform(bench, program))["verdict"] == "pass"
    return bench


@pytest.fixture
def bench(finished, tmp_path):
    shutil.copytree(finished.parent, tmp_path / "bench")
    return tmp_path / "bench" / "bench.toml"


@pytest.fixture
def dossier(bench):
    with open_dossier(bench) as opened:
        yield opened


@pytest.fixture
def altered(dossier):
    """Makes the dossier of a run that went otherwise. `figures` has the changes to each id."""

    def alter(figures=None, **changes):
        result = copy.deepcopy(dossier.result) | changes
        for one in result["characteristics"] + result["conditions"]:
            one.update((figures or {}).get(one["id"], {}))
        run = replace(dossier.run, simulated=result["simulated"], origin=result["origin"])
        return replace(dossier, run=run, result=result)

    return alter
