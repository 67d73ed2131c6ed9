import pytest

from daq.bench.load import load_bench
from daq.errors import InputError
from daq.procedures import parse_program
from tests.support.files import edit, lay_out
from tests.support.lamps import curve, program


def check(bench, program_file):
    parse_program(program_file.read_text(encoding="utf-8"), "mine.toml")[1].check_against(
        load_bench(bench), "mine.toml"
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rate_per_min = 1.05", "", r"channels.supply.rate_per_min: clause 6.8 wants 0.533 to 1.066 A a minute"),
        ("rate_per_min = 1.05", "rate_per_min = 1.07", "channels.supply.rate_per_min: .* Write rate_per_min = 0.8"),
        ("rate_per_min = 1.03", "rate_per_min = 0.5", "channels.reference_supply.rate_per_min: clause 6.8"),
        ("[0, 27.4]", "[-1, 27.4]", r"channels.supply.limits: a reversed .* Write limits = \[0, 27.4\]"),
        ("[0, 26.9]", "[0, 38]", "channels.reference_supply.limits: a reversed or excessive current"),
        ("[0, 27.4]", "[0, 20]", "item.max_current: 26.65 is outside the limits of channel 'supply'"),
        ("safe = 0", "safe = 5", "channels.supply.safe: a lamp is left dark"),
        ("safe = 0", "", "roles.supply: channel 'supply' has no value to be left at"),
        ('sensor = { type = "shunt", ohms = 0.01 }', "", "roles.current: channel 'current' is in V, and A is needed"),
    ],
)
def test_a_bench_that_could_harm_a_lamp_is_refused(tmp_path, old, new, message):
    bench, program_file = lay_out(tmp_path, "lamp")
    check(bench, program_file)
    with pytest.raises(InputError, match=message):
        check(edit(bench, (old, new)), program_file)


PERIODIC = {"verification": "periodic", "item": {"hours": 1, "rated_hours": 100}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"curves": [curve(range=[1350, 2000])]}, r"curves\[1\].range: give multiples of 100"),
        ({"curves": [curve(kind="colour", range=[900, 2000])]}, r"curves\[1\].range: .* from 1200"),
        ({"curves": [curve(wavelength=655)]}, r"curves\[1\].wavelength: the standard covers 0.45 to 2.2 µm"),
        ({"curves": [curve(kind="colour", wavelengths=[0.9, 1.55])]}, r"curves\[1\].wavelengths: table Б.1 is for"),
        ({"curves": [curve(certificate=None)]}, r"curves\[1\].certificate: is missing"),
        ({"curves": [curve(certificate=[[1300, 13], [1400, 14], [2000, 20]])]}, ".*: has no row for 1500 °C"),
        ({"curves": [curve(certificate=[[1300, 13], [1400, 41], [1500, 15]])]}, ".*: the current must rise"),
        ({"curves": [curve(certificate=[[t, t / 100, 0.01] for t in (1300, 1400, 1500)])]}, ".* slope of 10 mA/°C"),
        ({"curves": [curve(certificate=[[1300, 13, 5, 10, 2]])]}, r".*certificate\[1\]: a row is .* not a comma"),
        ({"curves": [curve(range_changes=[1500])]}, r"curves\[1\].range_changes: is for a colour curve"),
        (
            {"curves": [curve(kind="colour", method="pyrometer", range_changes=[1550])]},
            r"curves\[1\].range_changes: give multiples of 100 °C between 1300 and 2000",
        ),
        ({"curves": [curve(), curve()]}, "curves: two curves have the same wavelength"),
        ({"curves": [curve(kind="colour", method="pyrometer")]}, "roles.colour_pyrometer: is missing"),
        (
            {
                "curves": [curve(kind="colour", method="pyrometer")],
                "roles": {"colour_pyrometer": "c"},
                "item": {"grade": 1},
            },
            r"curves\[1\].method: clause 8.8 allows a pyrometer only for a lamp of grade 2",
        ),
        ({"item": {"grade": 1}, "reference": {"grade": 1}}, "reference.grade: .* needs a reference of a higher grade"),
        ({"reference": {"entry": "other"}}, "reference.entry: add 'other' to the program's `references`"),
        ({"roles": {"reference_current": "current"}}, "roles.reference_current: .* already serves as roles.current"),
        ({"verification": "periodic"}, "item.hours: is missing"),
        (PERIODIC, r"curves\[1\].previous_current: is missing"),
        ({"verification": "calibration"}, r"curves\[1\].certificate_uncertainty: is missing"),
        ({"method": {"on_request": ["warmup_time"]}}, "method.on_request: is for a calibration"),
    ],
)
def test_a_bad_program_is_named_by_file_key_and_cause(keys, message):
    with pytest.raises(InputError, match=f"^mine.toml: {message}"):
        program(**keys)
