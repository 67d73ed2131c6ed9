import pytest

from daq.bench.examples import example
from daq.bench.load import load_bench
from daq.errors import InputError
from daq.procedures import parse_program
from daq.procedures.mp_is_c_2 import PROCEDURE
from daq.procedures.mp_is_c_2.kinds import KINDS
from daq.sequencer.record import Record
from tests.support.channels import JUNCTION, program_of

EXAMPLES = ("channels", "channels-stand", "channels-thrust")
VOLTS = 'kind = "voltage"; source = "s"; range = [0, 100]'
LIMITED = 'source = "s"; limit = { absolute = 1 }'
COUPLE = f'kind = "thermocouple"; {LIMITED}; scope = "elements"; sensor = "L"'
RTD = f'kind = "rtd"; {LIMITED}; range = [0, 100]'
PRESSURE = f'kind = "pressure"; {LIMITED}; range = [0, 100]; unit = "bar"'
FLOW = 'kind = "flow"; source = "s"; range = [100, 500]; prover_volume = 1; instability = 0.2; limit = { relative = 1 }'
HUMIDITY = f'kind = "humidity"; {LIMITED}; range = [10, 90]; signal = [4, 20]; generator = "h"'


def text_of(name):
    return (example(name) / "program.toml").read_text(encoding="utf-8")


def test_the_examples_have_every_kind_and_an_empty_record_passes_none():
    programs = [parse_program(text_of(name), name)[1] for name in EXAMPLES]
    assert {group.kind for program in programs for group in program.chosen} == set(KINDS)
    for program in programs:
        findings = PROCEDURE.evaluate(program, Record([], [], None))
        assert {one.verdict for one in findings.characteristics} == {"incomplete"}
        assert {one.id for one in findings.characteristics} <= set(PROCEDURE.titles)


def test_a_partial_verification_takes_only_what_it_names():
    program = parse_program(text_of("channels").replace("# only =", "only ="), "mine.toml")[1]
    findings = PROCEDURE.evaluate(program, Record([], [], None))
    assert {one.subject for one in findings.characteristics} == {None, "p_oil", "t_air"}
    assert findings.conclusions["partial"]
    assert findings.conclusions["left_out"] == ["p_fuel", "t_gas", "t_junction", "n_rotor"]
    assert program.outputs() == ["loop", "ohms", "calibrator_on"]


def test_a_channel_that_is_in_two_groups_is_named_with_its_group():
    program = program_of(f'{VOLTS}; limit = {{ reduced = 1 }}; channels = ["x", "cj"]{JUNCTION}')
    findings = PROCEDURE.evaluate(program, Record([], [], None))
    assert {one.subject for one in findings.characteristics} == {None, "x", "cj (g)", "cj (cj)"}


def test_a_humidity_channel_keeps_its_own_meter_when_others_are_left_out():
    program = program_of(f'{HUMIDITY}; channels = ["a", "b"]; meters = ["ma", "mb"]', 'only = "b"')
    assert [role.channel for role in program.channels()] == ["s", "b", "h", "mb"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('source = "s"', "kind: is missing. It is one of: thrust"),
        ('kind = "presure"', "kind: .* The nearest is 'pressure'"),
        (f"{VOLTS}; limit = 0.1", "limit: say which kind of error"),
        (f"{VOLTS}; limit = {{}}", "limit: is empty"),
        (f"{VOLTS}; limit = {{ relative = 1 }}", "limit: a relative limit allows nothing at zero"),
        (f"{VOLTS}; limit = {{ reduced = 1 }}; cycles = 4", "cycles: should be less than or equal to 3"),
        (f"{VOLTS}; limit = {{ reduced = 1 }}; points = []", "points: the method wants at least 5"),
        (f"{VOLTS}; limit = {{ reduced = 1 }}; points = [0, 30, 60, 90, 90]", "points: .* all different"),
        (f"{VOLTS}; limit = {{ reduced = 1 }}; points = [0, 10, 41, 70, 100]", "points: 10 and 41 are more than 30 %"),
        (f"{VOLTS}; limit = {{ reduced = 1 }}; points = [0, 20, 40, 60, 80]", "points: must come within 10 of both"),
        (f"{VOLTS}; limit = {{ reduced = 1 }}; points = [0, 30, 60, 90, 101]", "points: must lie within the range"),
        (f'{VOLTS}; limit = {{ reduced = 1 }}; reference = "x"', "reference: 'x' is under test"),
        (f'{VOLTS}; limit = {{ reduced = 1 }}; channels = ["x", "x"]', "channels: 'x' is named twice"),
        (f'{VOLTS}; limit = {{ reduced = 1 }}; sensor = "K"; compensation = 0', "limit: an imitated temperature"),
        (f"{COUPLE}; range = [0, 600]; sensor_class = 2{JUNCTION}", "compensation: is missing"),
        (f"{COUPLE}; range = [0, 900]; sensor_class = 2; compensation = 0", "range: 900 °C is outside type L"),
        (f"{COUPLE}; range = [0, 600]; sensor_class = 1; compensation = 0", "sensor_class: class '1' of L is not"),
        (f"{COUPLE}; range = [0, 600]; sensor_class = 3; compensation = 0", "sensor_class: 150 °C is outside"),
        (f"{COUPLE}; range = [0, 600]; compensation = 0", "sensor_class: element by element"),
        (f'{RTD}; scope = "elements"; sensor = "L"; sensor_class = "A"', "sensor: 'L' is not known"),
        (f'{RTD}; scope = "elements"; sensor = "50М"; sensor_class = "A"', "sensor_class: .* Give its limit"),
        (
            f'{RTD}; scope = "elements"; sensor = "100П"; sensor_measured = [[0, 0], [50, 0]]',
            "sensor_measured: .* cover",
        ),
        (f'{RTD}; scope = "whole"; sensor = "100П"', "settle: is missing"),
        (f'{RTD}; scope = "whole"; sensor = "100П"; sensor_class = "A"', 'sensor_class: is for scope = "elements"'),
        (f'{PRESSURE}; scope = "elements"; sensor_error = {{ reduced = 1 }}', "signal: is missing"),
        (f'{PRESSURE}; scope = "whole"; signal = [4, 20]', "signal: has no meaning"),
        (f'{PRESSURE}; scope = "whole"; barometer = "air"', "unit: must be Pa"),
        (f'kind = "rotor-frequency"; {LIMITED}; range = [0, 100]', "range: a frequency must be above zero"),
        (FLOW, "polynomial: give the turbine's curve"),
        (f"{FLOW}; polynomial = [0, 10, -0.1]", "polynomial: the curve must rise"),
        (f"{FLOW}; polynomial = [7]", "polynomial: the curve must rise"),
        (f'{HUMIDITY}; meters = ["a", "b"]', "meters: give one for the sensor of each"),
        (f'{HUMIDITY}; meters = "a"; hold = "5min"', "hold: clause 8.3.8.3"),
        ('kind = "particle-speed"; points = [50, 100]', "points: clause 8.3.10 wants at least 5"),
    ],
)
def test_a_bad_group_is_named_by_file_key_and_cause(keys, message):
    with pytest.raises(InputError, match=f"^mine.toml: groups.g.{message}"):
        program_of(keys)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("channels", '# only = ["air"', 'only = ["aer"', "only: .* The nearest is 'air'"),
        ("channels", '# only = ["air"', 'only = ["gas"', "only: clause 8.3.4.3 wants the cold junction"),
        (
            "channels",
            'source = "emf"',
            'source = "ohms"',
            "groups.gas.source: channel 'ohms' is in Ω, and mV is needed",
        ),
        ("channels", "signal = [4, 20]", "signal = [4, 24]", "groups.loops.source: 24 is outside the limits"),
        ("channels", '["t_air"]', '["n_rotor"]', "groups.air.channels: channel 'n_rotor' is in Hz, and °C is needed"),
        ("channels-thrust", "stiffness = [5, 20]", "", "groups.platform.stiffness: is missing"),
    ],
)
def test_a_program_that_does_not_fit_its_bench_or_itself(name, old, new, message):
    bench = load_bench(example(name) / "bench.toml")
    with pytest.raises(InputError, match=f"^mine.toml: {message}"):
        parse_program(text_of(name).replace(old, new), "mine.toml")[1].check_against(bench, "mine.toml")
