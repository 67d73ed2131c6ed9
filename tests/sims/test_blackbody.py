from sims.scenes.blackbody import Blackbody, BlackbodyParameters


def heated(every_s):
    scene = Blackbody(BlackbodyParameters(), seed=1)
    scene.signals["setpoint"].write(300)
    history = {}
    for time_s in range(every_s, 3601, every_s):
        scene.advance(time_s)
        history[time_s] = (scene.signals["controller"].read(), scene.signals["reference"].read())
    return history


def test_the_cavity_lags_overshoots_and_settles():
    history = heated(10)
    assert history[300][0] - history[300][1] > 15
    assert max(cavity for _, cavity in history.values()) > 301.5
    assert abs(history[3600][1] - 300) < 0.6


def test_how_often_it_is_read_changes_nothing():
    assert heated(10)[1800] == heated(600)[1800]
