from itertools import pairwise

import numpy as np
import pytest

from sims.scenes.chamber import Chamber, ChamberParameters


def held_at(celsius, **parameters):
    scene = Chamber(ChamberParameters(**parameters), seed=1)
    scene.signals["setpoint"].write(celsius)
    scene.advance(5400)
    return scene


def watch(scene, read, seconds=1800):
    values = []
    for _ in range(seconds):
        scene.advance(scene.time_s + 1)
        values.append(read())
    return np.array(values)


def test_the_air_is_a_sawtooth_about_the_set_value():
    scene = held_at(-40, mixing_s=0.01)
    air = watch(scene, lambda: scene.air_at("control"))
    assert (air.min(), air.mean(), air.max()) == pytest.approx((-40.6, -39.9, -39.2), abs=0.02)
    assert (np.diff(air) > 0).mean() == pytest.approx(0.35, abs=0.01)
    assert [later - earlier for earlier, later in pairwise(scene.switch_ons_s[-4:])] == pytest.approx([360] * 3, abs=2)


def test_each_switch_on_is_a_burst_of_pulses():
    scene = held_at(100)
    pulses = (np.diff(watch(scene, scene.signals["heater"].read)) > 0).sum()
    assert pulses == pytest.approx(5 * 0.35 * 360 / 7, abs=2)


def test_walls_lag_and_lean_towards_the_room():
    scene = held_at(122)
    door = watch(scene, lambda: scene.wall("door"))
    assert door.mean() == pytest.approx(122.1 - 3, abs=0.02)
    assert np.ptp(door) < 0.3
