"""A calibration as a Digital Calibration Certificate: PTB's DCC 3.2.0, with quantities in D-SI 2.1.0."""

from decimal import Decimal
from typing import Any

from daq.documents.dcc_elements import UNITS, ZERO_CELSIUS, name, real, si, tag, words
from daq.documents.dcc_results import results
from daq.documents.dossier import Dossier
from daq.documents.figures import in_words, printed
from daq.documents.upload import Upload
from daq.errors import InputError
from daq.sequencer.text import Text

_CONDITIONS = {"ambient_temperature": "basic_temperature", "humidity": "basic_humidityRelative"}
"""Every refType here is one that PTB's good-practice examples use for the same thing: see docs/exchange.md."""
_RULES = {
    "guarded": Text("|error| + U is within the tolerance", "|погрешность| + U не превышает допуска"),
    "simple": Text("|error| is within the tolerance", "|погрешность| не превышает допуска"),
}
_MEANINGS = {
    "timezone": "the lab's time zone, such as Europe/Moscow or +03:00; best put in [lab]",
    "lab": "the lab's name; best put in [lab], as name",
    "address": "the lab's address; best put in [lab]",
    "country": "the two letters of the lab's country, such as RU; best put in [lab]",
    "head": "who approves the certificate; best put in [lab]",
    "certificate_number": "the certificate's number",
    "manufacturer": "who made the item",
    "owner": "the customer's name",
    "owner_address": "the customer's address",
    "at_customer": "yes or no: was the work done at the customer's?",
}


def dcc(dossier: Dossier, lang: str = "ru", draft: bool = False) -> bytes:
    """It is in both languages, and `lang` is the binding one."""
    if len(dossier.parts()) > 1:
        raise InputError(f"Run {dossier.run.id} has several items, and a DCC is of one. Add --item SERIAL.")
    if dossier.work != "calibration":
        raise InputError(f"{dossier.title} is not a calibration, and a DCC is only for those. Use --format pdf.")
    upload = Upload(dossier, draft, "DCC", _MEANINGS)
    if not dossier.is_certified:
        raise InputError(f"{dossier.title} failed, so it has a protocol and no certificate. Use --format pdf.")
    if any(one["details"].get("is_lower_bound") for one in dossier.result["characteristics"]):
        raise InputError(f"{dossier.title} lacks a term of its uncertainty, and a DCC cannot say so. Use --format pdf.")
    software = tag("software", name("thermodaq"), tag("release", dossier.seal["software"]))
    administrative = tag(
        "administrativeData",
        tag("dccSoftware", software),
        _core(dossier, upload, lang),
        tag("items", _item(dossier, upload)),
        tag("calibrationLaboratory", _contact("contact", upload.need("lab"), upload.need("address"))),
        tag(
            "respPersons",
            tag("respPerson", tag("person", name(upload.need("head"))), tag("mainSigner", "true")),
            (verifier := upload.optional("verifier")) and tag("respPerson", tag("person", name(verifier))),
        ),
        _contact("customer", upload.need("owner"), upload.need("owner_address")),
        tag("statements", *_statements(dossier, upload)),
    )
    measured = tag("measurementResults", _measurement(dossier))
    return upload.finish(tag("digitalCalibrationCertificate", administrative, measured, schemaVersion="3.2.0"))


def _contact(element: str, whose: str, address: str) -> Any:
    return tag(element, name(whose), tag("location", words("further", address)))


def _serial(number: str) -> Any:
    title = name(Text("Serial number", "Заводской номер"))
    identification = tag("identification", tag("issuer", "manufacturer"), tag("value", number.strip() or "—"), title)
    return tag("identifications", identification)


def _core(dossier: Dossier, upload: Upload, lang: str) -> Any:
    return tag(
        "coreData",
        tag("countryCodeISO3166_1", upload.need("country")),
        *(tag("usedLangCodeISO639_1", used) for used in ("ru", "en")),
        tag("mandatoryLangCodeISO639_1", lang),
        tag("uniqueIdentifier", upload.need("certificate_number")),
        tag("beginPerformanceDate", dossier.local(dossier.run.started).date().isoformat()),
        tag("endPerformanceDate", dossier.ended.date().isoformat()),
        tag("performanceLocation", "customer" if upload.need("at_customer") == "true" else "laboratory"),
    )


def _item(dossier: Dossier, upload: Upload) -> Any:
    item, maker = dossier.result["item"], tag("manufacturer", name(upload.need("manufacturer")))
    return tag("item", name(item["name"]), maker, tag("model", upload.optional("type")), _serial(item["serial"]))


def _statements(dossier: Dossier, upload: Upload) -> list[Any]:
    result = dossier.result
    figures = (printed(result["characteristics"], lang) for lang in ("en", "ru"))
    breaches = [
        Text(in_words(en, "en"), in_words(ru, "ru")) for en, ru in zip(*figures, strict=True) if en["verdict"] == "fail"
    ]
    stated: list[tuple[Text, Text | str | None]] = [
        (Text("Status", "Статус"), upload.mark),
        (Text("Accreditation", "Аккредитация"), upload.optional("accreditation")),
        (Text("Departure from the requirements", "Отступление от требований"), result["override"]),
        *(
            (Text("Amended after the calibration", "Исправлено после калибровки"), one["reason"])
            for one in result.get("amendments", ())
        ),
        (Text("Decision rule", "Правило принятия решения"), _RULES.get(result["conclusions"].get("decision"))),
        *((Text("Limit exceeded", "Превышен допуск"), breach) for breach in breaches),
        *(
            (Text("Doubt", "Сомнение"), Text(one["message"], one["message_ru"]))
            for one in result.get("doubts", ())
            if one["kind"] != "no_reference"
        ),
        (Text("Remarks", "Примечания"), upload.optional("remarks")),
        (Text("Calculating code, SHA-256", "Расчётный код, SHA-256"), dossier.seal["checksum"]),
        (Text("Seal of the run, SHA-256", "Контрольная сумма записи, SHA-256"), dossier.seal["hash"]),
    ]
    return [tag("statement", name(title), words("declaration", said)) for title, said in stated if said]


def _measurement(dossier: Dossier) -> Any:
    result = dossier.result
    equipment = [_equipment(dossier, entry) for entry in result["references"]]
    conditions = [_condition(one) for one in result["conditions"] if one["unit"] in UNITS]
    method = dossier.method
    return tag(
        "measurementResult",
        name(Text("Calibration", "Калибровка")),
        tag("usedMethods", tag("usedMethod", name(method or result["standard"]), tag("norm", method))),
        tag("measuringEquipments", *equipment) if equipment else None,
        tag("influenceConditions", *conditions) if conditions else None,
        tag("results", *results(result)),
    )


def _equipment(dossier: Dossier, entry: dict[str, Any]) -> Any:
    certificate = Text(
        "Certificate {certificate}, valid until {valid_until}", "Свидетельство {certificate}, до {valid_until}"
    )
    description = words("description", certificate.format(**entry))
    model = tag("model", entry["type"].strip() or None)
    is_standard = entry["standard_number"] or dossier.given.get(f"{entry['id']}.standard_number")
    parts = name(entry["name"]), description, model, _serial(entry["serial"])
    return tag("measuringEquipment", *parts, **_ref_type("basic_normalUsed" if is_standard else None))


def _ref_type(kind: str | None) -> dict[str, str]:
    return {"refType": kind} if kind else {}


def _condition(condition: dict[str, Any]) -> Any:
    title, unit = Text(condition["title"], condition["title_ru"]), condition["unit"]
    value = Decimal(printed([condition], "en")[0]["shown"]["value"].replace("−", "-"))
    stated = real(value, UNITS[unit])
    if unit == "°C":  # a temperature: a result gives its differences in K
        stated = si("hybrid", real(value + ZERO_CELSIUS, r"\kelvin"), stated)
    elif unit == "%":
        stated = si("hybrid", real(value.scaleb(-2), r"\one"), stated)
    data = tag("data", tag("quantity", name(title), stated))
    return tag("influenceCondition", name(title), data, **_ref_type(_CONDITIONS.get(condition["id"])))
