import pytest

from daq.documents.amendments import amend
from daq.documents.arshin_batch import arshin
from daq.errors import BenchError, InputError
from tests.support.documents import valid

SCHEMA = "import.2022-12-21.xsd"
OF_A_UNIT, AS_STANDARD = "3.1.ZZZ.0123.2015", "12345.06.3Р.00012345"
GIVEN = [
    *("sign_cipher=АБ", "type_number=12345-20", "modification=М<1>", "sticker=01234567890"),
    *("mark_in_passport=нет", "mark_on_item=Yes", "timezone=+14:00"),
]


def record(dossier, *more, draft=True):
    return valid(arshin(amend(dossier, [*GIVEN, *more], "someone"), draft), SCHEMA).find("result")


def test_a_pass(altered, name):
    found = record(altered(simulated=False), draft=False)
    assert {one.tag: one.text for one in found.iter() if not len(one) and one.tag != "other"} == {
        "mitypeNumber": "12345-20",
        "manufactureNum": "00003",  # the last of them, the hygrometer's
        "modification": "М<1>",
        "signCipher": "АБ",
        "miOwner": name,
        "vrfDate": "2026-01-16",  # it ended after 10:00 UTC
        "validDate": "2028-01-15",
        "type": "1",
        "calibration": "false",
        "stickerNum": "01234567890",
        "signPass": "false",
        "signMi": "true",
        "docTitle": "РТ-МП-6934-442-2020",
        "number": "00000.00.1Р.00000001",
        "typeNum": "00000-00",
        "temperature": "22,0 °C",
        "pressure": "99,8 кПа",
        "hymidity": "48,0 %",
    }
    assert found.findtext("miInfo/singleMI/manufactureNum") == "<0&1>"


def test_a_simulation_is_refused_or_marked(dossier):
    with pytest.raises(InputError, match=r"SIMULATION.*--draft"):
        record(dossier, draft=False)
    assert "ИМИТАЦИЯ" in record(dossier).findtext("additional_info")


def test_a_failure_gives_as_many_reasons_as_fit(dossier, altered):
    failed = altered({"drift": {"value": 0.31, "verdict": "fail"}}, verdict="fail")
    failed.result["characteristics"] *= 40
    found = record(failed, "sticker=")
    reasons = found.findtext("inapplicable/reasons")
    assert reasons.startswith("Дрейф температуры, точка 500 °C (п. 5.4.2): 0,31 °C при допуске 0,25 °C; ")
    assert reasons.endswith(f"ещё {40 - reasons.count('Дрейф')}: см. протокол")
    assert found.find("validDate") is None


def test_a_lowered_grade_is_stated(altered):
    lowered = altered(conclusions={"verification": "periodic", "grade": 2, "downgraded": True})
    assert "поверки: 2, ниже заявленного" in record(lowered).findtext("additional_info")


def test_a_partial_verification_names_its_channels(altered):
    groups = [{"name": "t", "channels": {"1": "pass", "7": "pass"}}]
    partial = altered(conclusions={"verification": "periodic", "partial": True, "groups": groups})
    assert record(partial).findtext("brief_procedure/characteristics").endswith("только каналы: t/1; t/7")


def test_an_item_that_is_a_standard_goes_by_its_own_number(dossier):
    assert record(dossier, f"standard_number={AS_STANDARD}").findtext("miInfo/etaMI/regNumber") == AS_STANDARD


@pytest.mark.parametrize("name", ["standard_number", "type_number"])
def test_an_item_cannot_go_by_the_number_of_a_standard_of_a_unit(dossier, name):
    with pytest.raises(InputError, match=f"{name} +'{OF_A_UNIT}' is"):
        record(dossier, f"{name}={OF_A_UNIT}")


@pytest.fixture
def using(altered):
    """Makes the dossier of a run whose references r0, r1… have these pairs of standard_number and type_number."""
    return lambda *pairs: altered(
        references=[
            {"id": f"r{at}", "name": "Прибор", "serial": f"s{at}", "standard_number": own, "type_number": of_type}
            for at, (own, of_type) in enumerate(pairs)
        ]
    )


def lists(found):
    return [(one.tag, " ".join("".join(one.itertext()).split())) for one in found.find("means")]


@pytest.mark.parametrize(
    ("typed", "element", "written"),
    [
        (OF_A_UNIT, "uve", OF_A_UNIT),
        (" 3.2.ВЮМ.0023.2019 ", "uve", "3.2.ВЮМ.0023.2019"),
        ("2.1.ZPB.0001.2012", "uve", "2.1.ZPB.0001.2012"),
        (AS_STANDARD, "mieta", AS_STANDARD),
        ("12345.06.3P.00012345", "mieta", AS_STANDARD),  # typed with a Latin P
        ("20189.07.РЭ.01351", "mieta", "20189.07.РЭ.01351"),
        ("гэт1-2018", "npe", "гэт1-2018"),
        ("ГЭТ 34-2020", "npe", "гэт34-2020"),
    ],
)
def test_a_standard_goes_into_the_list_of_its_form_wherever_it_was_typed(using, typed, element, written):
    assert lists(record(using((typed, "12345-06")))) == [(element, written)]
    assert lists(record(using((None, typed)))) == [(element, written)]
    assert lists(record(using(), f"standards={typed}")) == [(element, written)]


def test_the_lists_are_in_the_schemas_order_and_name_each_standard_once(using):
    run = using((None, "100-49"), (AS_STANDARD, None), (OF_A_UNIT, None), (OF_A_UNIT, None), ("", "100-49"))
    assert lists(record(run, "standards=гэт1-2018")) == [
        ("npe", "гэт1-2018"),
        ("uve", OF_A_UNIT),
        ("mieta", AS_STANDARD),
        ("mis", "100-49 s0 100-49 s4"),
    ]


@pytest.mark.parametrize("slip", ["3.1.ZZZ.0123", "12345.06.00012345", "12345-06", "С-АБ/01-10-2026/123456789"])
def test_a_number_of_no_known_form_is_refused_and_can_be_put_right(using, slip):
    run = using((slip, "100-49"))
    with pytest.raises(InputError, match=rf"r0.standard_number +'{slip}'.*{OF_A_UNIT}.*r0.type_number\n.*--set"):
        record(run)
    assert lists(record(run, "r0.type_number=100-49")) == [("mis", "100-49 s0")]
    assert lists(record(run, f"r0.standard_number={OF_A_UNIT}")) == [("uve", OF_A_UNIT)]
    with pytest.raises(InputError, match="leave this empty"):
        record(run, f"r0.standard_number={slip}")
    with pytest.raises(InputError, match=f"standards +not a standard's number: '{slip}'"):
        record(using(), f"standards={OF_A_UNIT}; {slip}")


def test_a_types_number_of_no_known_form_is_refused(using):
    with pytest.raises(InputError, match=r"r0\.type_number +'б/н' is not a type's number"):
        record(using((None, "б/н")))


def test_all_that_is_missing_or_too_long_is_asked_for_at_once(dossier, altered):
    references = [entry | {"type_number": None} for entry in dossier.result["references"]]
    real = altered(simulated=False, references=references)
    with pytest.raises(InputError) as caught:
        arshin(amend(real, ["verifier=" + "я" * 129], "someone"))
    asked = {line.split()[0] for line in str(caught.value).splitlines()[1:-1]}
    numbers = ["multimeter.type_number=1-1", "hygrometer.type_number=2-2"]
    assert asked == {"verifier", *(setting.partition("=")[0] for setting in GIVEN + numbers)}
    found = record(real, "verifier=А\x07Б", *numbers)
    assert [one.text for one in found.iter("typeNum", "metrologist")] == ["А Б", "1-1", "2-2"]


def test_a_run_that_names_no_references_is_asked_for_its_standards(altered):
    with pytest.raises(InputError, match="standards"):
        record(altered(references=[]))
    found = record(altered(references=[]), f"standards={AS_STANDARD}; {OF_A_UNIT}")
    assert lists(found) == [("uve", OF_A_UNIT), ("mieta", AS_STANDARD)]


def test_only_a_complete_verification_is_filed(altered):
    with pytest.raises(BenchError, match="incomplete"):
        record(altered(verdict="incomplete"))
    with pytest.raises(InputError, match="not a verification"):
        record(altered(conclusions={"verification": "calibration"}))
