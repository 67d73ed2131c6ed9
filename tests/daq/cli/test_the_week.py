"""An operator's week, in Russian, through the real commands."""

import json
import os
import pty
import subprocess
from datetime import date, timedelta

from daq.procedures import parse_program
from tests.support.blackbody import SOUND_SOURCE
from tests.support.documents import pages
from tests.support.files import edit, lay_out
from tests.support.processes import COMMAND, ENVIRONMENT, background, daq, eventually, status_of
from tests.support.russian import english_in
from tests.support.sheets import fill_file

RUSSIAN = ENVIRONMENT | {"DAQ_LANG": "ru"}
GAUGE = """procedure = "sequence"
[item]
name = "Термометр"
serial = "0"
[[steps]]
points = [50, 100]
set = "setpoint"
wait = { channel = "reference", drift = 0.1, window = "3min" }
read = ["reference"]
readings = 5
numbers.shown = { ask = "Показание термометра?", unit = "°C" }
figures.error = { title = "Погрешность", formula = "shown - reference", unit = "K", limit = 1 }
"""


class Operator:
    def __init__(self, folder):
        self.folder, self.seen = folder, []

    def __call__(self, *arguments, status=0):
        done = daq(*arguments, status=status, env=RUSSIAN, cwd=self.folder)
        self.seen += [done.stderr, "" if "--json" in arguments else done.stdout]
        return json.loads(done.stdout) if "--json" in arguments else done.stdout + done.stderr

    def at_a_terminal(self, *arguments, keys):
        ours, theirs = pty.openpty()
        os.write(ours, keys.encode())
        subprocess.run(
            [*COMMAND, *arguments],
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            env=RUSSIAN,
            cwd=self.folder,
            check=False,
            timeout=120,
        )
        self.seen.append(os.read(ours, 65536).decode())
        os.close(ours), os.close(theirs)
        return self.seen[-1]

    def paper(self, run):
        self("report", run, "--out", "бумаги.pdf")
        self.seen.append(" ".join(pages((self.folder / "бумаги.pdf").read_bytes())))
        return self.seen[-1]


def test_two_items_a_slip_a_repeated_point_and_last_years_protocol(tmp_path):
    office, bench = tmp_path / "office", lay_out(tmp_path / "bench", "sequence")[0]
    at_desk, at_bench = Operator(office), Operator(bench.parent)
    _, program = lay_out(office)
    (office / "bench.toml").write_text(
        'name = "стол"\n[lab]\nname = "Лаборатория"\ntimezone = "+03:00"\nprotocol_number = "{n}/{yy}"\n'
        'certificate_number = "С-{n:3}"\n[channels.reference]\nreference = "pyrometer"',
        "utf-8",
    )
    procedure, parsed = parse_program(program.read_text("utf-8"), "")
    today = date.today()
    long_ago, year = today - timedelta(days=700), f"{today:%y}"

    def verify(serial, day, status=0, **slips):
        (office / "t.csv").unlink(missing_ok=True)
        daq("evaluate", "program.toml", "--blank", "t.csv", cwd=office)
        fill_file(office / "t.csv", procedure.sheet(parsed), SOUND_SOURCE | slips | {"date": f"{day:%d.%m.%Y}"})
        return at_desk(
            "evaluate", "program.toml", "t.csv", "--serial", serial, "--corrections", "included", status=status
        )

    verify("0002", long_ago)
    assert "ПРОТОКОЛ ПОВЕРКИ № 0001" in at_desk.paper(1)  # the program's own, which no other run may have
    assert "С-001" in at_desk.paper(1)  # the certificate number that the program has is another item's
    assert [one["item"]["serial"] for one in at_desk("due", "--json")["items"]] == ["0002"]
    assert "Пример" in at_desk("due")

    # Two items by one program. The second gets 301 for 30,1.
    verify("0007", today)
    assert "НЕ ГОДЕН" in verify("0002", today, status=1, aperture=301)
    assert f"№ 1/{year}" in at_desk.paper(2) and "С-002" in at_desk.paper(2)
    assert "ИЗВЕЩЕНИЕ" in at_desk.paper(3)
    assert "aperture" in at_desk("amend", "3", status=2)
    assert "Вывод: ГОДЕН" in at_desk("amend", "3", "--answer", "aperture=30,1", "--reason", "описка")
    new, old = at_desk.paper(4), at_desk.paper(3)
    assert all(part in new for part in ("СВИДЕТЕЛЬСТВО", f"№ 3/{year}", f"протокол № 2/{year}", "301 → 30,1", "описка"))
    assert "ЗАМЕНЁН" in old and "запись № 3 заменена записью № 4" in old
    assert "заменена работой № 4" in at_desk("runs")
    assert at_desk("verify", "--all", "--json")["ok"]

    # Last year's protocol.
    assert "daq runs --serial 0002" in at_desk("result", "0002")
    found = at_desk("runs", "--serial", "0002", "--owner", "организации", "--to", f"{long_ago:%d.%m.%Y}", "--json")
    assert [one["id"] for one in found] == [1]
    at_desk("history", "0002", "--plot", "история.png")
    (history,) = at_desk("history", "0002", "--json")
    aperture = next(one for one in history["figures"] if one["id"] == "aperture")
    assert [(one["run"], one["value"]) for one in aperture["values"]] == [(1, 30.1), (4, 30.1)]
    assert at_desk("due", "--json")["items"] == []
    assert "заменён" in at_desk("report", "1", "--out", "бумаги.pdf")
    at_desk("report", "1", "--out", "бумаги.doc", status=2)
    at_desk("audit")

    # On the bench: a slip is caught, another is not, and its point is taken again.
    def question(point):
        return eventually(
            lambda: (one := status_of(bench)["run"]["prompt"]) and f"/{point}/" in one["id"] and one["id"]
        )

    (bench.parent / "program.toml").write_text(GAUGE, "utf-8")
    edit(bench, ("speed = 1 ", "speed = 3000 "))
    with background("sim", bench), background("serve", bench, env=RUSSIAN):
        eventually(lambda: all(one["connected"] for one in status_of(bench)["instruments"].values()))
        at_bench("check", "program.toml")
        at_bench("run", "program.toml", "--serial", "55", "--detach")
        asked = question(50)
        assert "будет забракован" in at_bench.at_a_terminal("answer", "52,1", keys="\n")
        assert question(50) == asked
        at_bench("answer", "51,9")
        question(100)
        at_bench("answer", "много", status=2)
        at_bench("status")
        # The readings at 100 °C have been taken, so that is the last point.
        assert "точка 100" in at_bench("repeat")
        eventually(lambda: len(at_bench("audit", "--json")) and status_of(bench)["run"]["prompt"])
        assert "записан" in at_bench.at_a_terminal("answer", "100,1", keys="")
        eventually(lambda: status_of(bench)["run"]["verdict"])
    at_bench("amend", "1", "--answer", "step/1/point/50/number/shown=50,1", "--reason", "описка")
    assert all(part in at_bench.paper(2) for part in ("Повторённые шаги", "повтор точки", "55"))
    at_bench("audit")
    at_bench.seen.append(bench.with_name("serve.log").read_text("utf-8"))
    assert english_in("\n".join(at_desk.seen + at_bench.seen)) == []
