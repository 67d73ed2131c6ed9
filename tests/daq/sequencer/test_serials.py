import tomllib

import pytest

from daq.sequencer.serials import with_serials

PROGRAM = """[item]
serial = "0001"
[document]
Standard_Number = "12345.06.2Р.00012345"
sticker = "12345678901"
place = "Лаборатория"
"""


@pytest.mark.parametrize(
    ("serial", "is_same_item", "kept"), [("0002", False, False), ("0001", False, True), ("0002", True, True)]
)
def test_only_the_programs_own_item_keeps_the_numbers_that_no_two_can_share(serial, is_same_item, kept):
    table = tomllib.loads(with_serials(PROGRAM, "program.toml", [serial], is_same_item))
    assert table["item"]["serial"] == serial
    assert set(table["document"]) == ({"place", "Standard_Number", "sticker"} if kept else {"place"})
