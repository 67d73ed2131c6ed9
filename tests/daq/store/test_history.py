import pytest

from daq.store.events import Event
from daq.store.history import trace
from daq.store.samples import Sample
from daq.store.store import Store

DAY_MS = 86_400_000


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "daq.sqlite", create=True) as opened:
        yield opened


def record(store, values):
    rows = [Sample(time, 1, value, "timeout" if value is None else "good", None) for time, value in values.items()]
    store.samples.add(rows, [(time, 10_000) for time in values])


@pytest.mark.parametrize("rows_at_once", [1000, 200_000])
def test_a_day_is_thinned_and_a_spike_a_dip_and_each_gap_survive(store, monkeypatch, rows_at_once):
    monkeypatch.setattr("daq.store.history._ROWS_AT_ONCE", rows_at_once)
    values = {time: 20 + time % 70_000 / 1e6 for time in range(10_000, DAY_MS + 1, 10_000)}
    values |= {5_010_000: 99.0, 5_020_000: -7.0, 30_000_000: None}
    for time in range(60_000_000, 61_000_000, 10_000):
        del values[time]
    record(store, values)
    found = trace(store.engine, 1, "a", 0, DAY_MS, 400)
    points = dict(zip(found.times_ms, found.values, strict=True))
    assert len(points) < 850
    assert found.times_ms == sorted(points)
    assert (points[5_010_000], points[5_020_000]) == (99, -7)
    assert [time for time, value in points.items() if value is None] == [30_000_000, 60_999_999]
    assert all(values[time] == value for time, value in points.items() if value is not None)


def test_a_steady_stretch_ends_with_its_state_or_with_the_daemon(store):
    record(store, dict.fromkeys([*range(10_000, 500_001, 10_000), *range(900_000, 1_000_001, 10_000)], 20.0))
    for time, channel, state in (
        (50_000, "a", "steady"),
        (150_000, "b", "settling"),
        (200_000, "a", "settling"),
        (400_000, "a", "steady"),
        (895_000, None, None),
        (950_000, "a", "steady"),
    ):
        store.events.add(
            Event(
                time,
                "state" if state else "daemon_started",
                "info",
                "",
                False,
                data={"channel": channel, "state": state},
            )
        )
    found = trace(store.engine, 1, "a", 95_000, 2_000_000, 600)
    assert found.steady_ms == [(100_000, 200_000), (400_000, 500_000), (950_000, 1_000_000)]
    assert trace(store.engine, 1, "a", 600_000, 700_000, 600).times_ms == []
