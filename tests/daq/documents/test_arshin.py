import pytest

from daq.documents.amendments import amend
from daq.documents.arshin import arshin
from daq.errors import BenchError, InputError
from tests.support.documents import valid

SCHEMA = "import.2022-12-21.xsd"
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
    assert reasons.startswith("Дрейф температуры, точка 500 (п. 5.4.2): 0,31 °C при допуске 0,25 °C; ")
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
    assert record(dossier, "standard_number=1.2.3").findtext("miInfo/etaMI/regNumber") == "1.2.3"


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
    assert [one.text for one in record(altered(references=[]), "standards=1.1; 2.2").iter("number")] == ["1.1", "2.2"]


def test_only_a_complete_verification_is_filed(altered):
    with pytest.raises(BenchError, match="incomplete"):
        record(altered(verdict="incomplete"))
    with pytest.raises(InputError, match="not a verification"):
        record(altered(conclusions={"verification": "calibration"}))
