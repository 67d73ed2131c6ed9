"""The typed table of a sound source, for the example program of РТ-МП-6934-442-2020."""

ROOM = {
    "conditions/ambient_temperature": 21,
    "conditions/humidity": 45,
    "conditions/pressure": 100,
    "conditions/mains_voltage": [229],
}


def _sound_source():
    """The readings at 500 °C are those of the worked example."""
    cells = ROOM | dict.fromkeys(("inspection/marking", "inspection/rattle", "inspection/damage"), True)
    cells |= {"trial": True, "firmware": True, "aperture": 30.1, "warmup/steady": 1500}
    cells["drift/window"] = [500 + 0.02 * (row // 15) for row in range(90)]
    for point in (50, 150, 300, 400, 500):
        cells[f"point/{point}/readings/0"] = [point + excess for excess in (0.3, 0.1, 0.4, 0.2, 0.5)]
        for position, excess in enumerate((0.1, 0.6, 0.2, 0.4), 1):
            cells[f"point/{point}/readings/{position}"] = [point + excess] * 5
    return cells


SOUND_SOURCE = _sound_source()
