import pytest

from daq.bench.load import load_bench
from daq.errors import InputError
from daq.procedures.gost_r_8_566 import PROCEDURE
from tests.support.files import edit, lay_out
from tests.support.sources import ATTESTATION, program_with

LOW = {"item.points": [50, 150, 300], "item.corrections": None}
HOT = {"item.points": [800, 1200, 1500], "item.corrections": None}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"verification": None}, "verification: give either"),
        ({"attestation": "single"}, "verification: give either"),
        ({"cadence": "20s"}, "cadence: clauses 9.2 and 10.2"),
        ({"item.grade": 3}, "item.grade: should be less than or equal to 2"),
        ({"item.points": [50, 600]}, "item.points: give both ends"),
        ({"item.points": [-60, 450, 600]}, "item.points: the standard covers"),
        ({"item.points": [450, 450, 600]}, "item.points: has the same entry twice"),
        ({"item.corrections": [[0.2, 450]]}, "item.corrections: 0.2 is not one of item.points"),
        ({"item.thermometer.certificate": None}, "item.thermometer.certificate: is missing. Clause 5.4"),
        (ATTESTATION | {"item.cavity_depth": None}, "item.cavity_depth: is missing"),
        ({"limits.grade_2": None}, "limits.grade_2: is missing"),
        ({"item.grade": 2}, "limits.grade_2: is for a source of grade 1"),
        ({"limits.grade_2.confidence_bound": 1}, "limits.grade_2.confidence_bound: is tighter"),
        ({"roles.reference": "thermometer"}, "roles.thermometer: is the reference too"),
        ({"method.points": [50, 600]}, "method.points: clause 11.1.6"),
        ({"method.points": [50, 200, 600]}, "method.points: clause 11.1.6"),
        (ATTESTATION | {"method.points": [50, 300, 600]}, "method.points: an attestation takes all"),
        ({"method.partial_bands": [[8, 14]]}, "method.partial_bands: clause 11.2.1"),
        ({"method.partial_bands": [[5, 2], [8, 14]]}, r"method.partial_bands\[1\]: the shorter wavelength"),
        ({"method.partial_bands": [2, 5]}, r"method.partial_bands: .* as in \[\[2, 5\]"),
        (ATTESTATION | HOT, "method.spectral_bands: is missing"),
        (
            ATTESTATION | HOT | {"method.spectral_bands": [0.656], "method.comparison": "pyrometer"},
            "method.comparison: clause 11.3",
        ),
        ({"method.radiation": "total"}, "item.intended_for: is missing. Clause 11.4"),
        ({"method.angles": [5, 10]}, "method.angles: give 0"),
        ({"method.positions": [[0, 0]]}, r"method.positions: give \[0, 0\]"),
        (HOT | {"method.positions": [[0, 0], [5, 5]]}, "method.positions: clause 11.6"),
        (
            {
                "method.positions": [[0, 0], [5, 5]],
                "item.points": [50, 400, 450, 600],
                "method.points": [400, 450, 600],
            },
            "method.positions: clause 11.6",
        ),
        (LOW | {"method.positions": [[0, 0], [5, 5]], "method.angles": [0, 5]}, "method.angles: by clause 11.6"),
        ({"method.spectral_bands": [0.656]}, "method.spectral_bands: no point takes 11.3"),
        ({"item.points": [50, 450, 600, 700]}, "item.points: 700 is outside the limits"),
        ({"method.cold": [5, 15]}, "method.cold: the source never cools"),
        (
            {"method.partial_bands": [[2, 5], {"microns": [8, 14], "reference": "pyro"}]},
            r"method.partial_bands\[2\].reference: .* has no channel 'pyro'",
        ),
    ],
)
def test_a_bad_program_is_named_by_file_key_and_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"^mine.toml: {message}"):
        program_with(changes).check_against(load_bench(lay_out(tmp_path, "blackbody-8566")[0]), "mine.toml")


def test_a_grade_may_be_typed_as_text():
    assert program_with({"item.grade": "1"}).item.grade == 1


def test_a_ramp_of_the_bench_is_not_timed_as_the_sources(tmp_path):
    bench = edit(lay_out(tmp_path, "blackbody-8566")[0], ("safe = 20", "rate_per_min = 5\nsafe = 20"))
    with pytest.raises(InputError, match=r"roles\.setpoint: channel 'setpoint' has a rate_per_min"):
        program_with().check_against(load_bench(bench), "mine.toml")


def test_the_plan_says_what_is_done_only_if_needed():
    extension = PROCEDURE.plan(program_with())[-1]
    assert ("11.1.8" in extension.title.en, extension.duration_s) == (True, 0)
    stages = PROCEDURE.plan(program_with(ATTESTATION))
    assert [stage.key for stage in stages if stage.key.count("/") == 1 and stage.key.startswith("point")] == [
        f"point/{point}" for point in (50, 150, 300, 450, 600)
    ]
    assert sum(ask.en.startswith("Only if") for stage in stages for ask in stage.asks) == 3
