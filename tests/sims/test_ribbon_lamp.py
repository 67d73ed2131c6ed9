import pytest

from sims.ribbon_lamp import RibbonLamp
from sims.scenes.lamp import LampParameters, Lamps
from tests.support.lamps import ANNEX_D


def ramped(share_per_min, seconds=600):
    lamp = RibbonLamp()
    for second in range(1, seconds):
        lamp.drive(second * share_per_min * 26.65 / 60, second)
    return lamp


def test_it_is_the_lamp_of_annex_d():
    """Its currents are printed to ±5 mA, which is 0.75 K at 900 °C."""
    assert [RibbonLamp().settled_c(amperes) for amperes in ANNEX_D.values()] == pytest.approx(list(ANNEX_D), abs=0.75)


def test_only_a_ramp_above_the_allowed_rate_does_damage():
    assert not ramped(0.04).damage
    assert ramped(0.041).damage


@pytest.mark.parametrize("change_a", [0.05, -0.05, -20])
def test_a_long_rest_does_not_excuse_a_step(change_a):
    lamp = ramped(0.03)
    lamp.drive(lamp.amperes + change_a, 10_000)
    assert len(lamp.damage) == 1


def test_a_reversed_current_does_damage_however_slow():
    assert ramped(-0.01, seconds=3).damage


@pytest.mark.parametrize(
    "misuse",
    [lambda scene: scene.signals["switch"].write(0), lambda scene: scene.act("mount", {"stand": "", "position": 1})],
)
def test_switching_or_moving_a_lit_lamp_does_damage(misuse):
    scene = Lamps(LampParameters(), 1)
    scene.act("ramp", {"lamp": "item", "amperes": 10})
    assert not scene.damage
    misuse(scene)
    assert scene.signals["damage"].read() == 1
