import pickle
from dataclasses import replace

import numpy as np
import pytest

from twin.clock import DAY, HOUR, MINUTE
from twin.plant import Sensor
from twin.sensors.findings import Alert, Remark, StateChange
from twin.sensors.monitor import Monitor

SHAKE = Sensor("saw", "shake")
AMPS = Sensor("saw", "amps", "current", running_above=10, idle_above=2)


def play(channels, every=MINUTE, kind=Alert, monitor=None, since=0):
    monitor = monitor or Monitor(channels)
    findings = [
        finding
        for step, values in enumerate(zip(*channels.values(), strict=True), start=since)
        for sensor, value in zip(channels, values, strict=True)
        for finding in monitor.update(sensor, step * every, float(value))
    ]
    return [finding for finding in findings if isinstance(finding, kind)]


def levels(*stretches, noise=0.02, seed=0):
    """Stretches of (readings, level) or (readings, from, to), with noise in proportion."""
    clean = np.concatenate([np.linspace(rest[0], rest[-1], count) for count, *rest in stretches])
    return clean * (1 + noise * np.random.default_rng(seed).normal(size=len(clean)))


def healthy_signals(random, size=3000):
    steps, normal = np.arange(size), random.normal(size=size)
    running = steps % 300 < 180
    yield "quiet", 1 + 0.01 * normal
    yield "noisy", 1 + 0.3 * normal
    yield "about zero", normal
    yield "heavy tails", 1 + 0.1 * random.standard_t(2, size)
    yield "skewed", random.lognormal(0, 0.7, size)
    yield "coarse", np.round(20 + 0.4 * normal)
    yield "constant", np.full(size, 5.0)
    yield "spikes", 1 + 0.02 * normal + 50 * (random.random(size) < 0.01)
    yield "knocks", 1 + 0.02 * normal + 9 * (steps % 200 > 196)
    yield "wandering", 1 + 0.02 * normal + 0.07 * np.sin(steps / 150 + random.uniform(0, 6))
    yield "on and off", np.where(running, 1, 0.02) * (1 + 0.05 * normal)
    yield "off at first", np.where(running, 0.02, 1) * (1 + 0.05 * normal)
    yield "short runs", np.where(steps % 60 < 25, 1, 0.02) * (1 + 0.05 * normal)
    yield "warming up", 60 - 40 * np.exp(-steps / 200) + 0.1 * normal
    yield "a running total", np.cumsum(random.poisson(3, size))


@pytest.mark.parametrize("every", [1, MINUTE, 10 * MINUTE])
def test_healthy_signals_raise_no_alert(every):
    signals = healthy_signals(np.random.default_rng(every))
    assert [name for name, values in signals if play({SHAKE: values}, every)] == []


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_sudden_fault_is_found_within_half_a_minute_in_any_unit(scale):
    (alert,) = play({SHAKE: scale * levels((300, 1), (600, 1.6))}, every=1)
    assert 300 < alert.time < 330
    # One jump is no trend, so it gets the longest safe period.
    assert (alert.limit_at, alert.safe_until) == (None, alert.time + 7 * DAY)


def test_a_fault_beyond_the_limit_is_due_at_once():
    (alert,) = play({SHAKE: levels((300, 1), (600, 3))}, every=1)
    assert alert.safe_until == alert.time + SHAKE.task_seconds


@pytest.mark.parametrize("seed", range(4))
def test_steady_wear_gives_the_time_left(seed):
    # From 1 at minute 500 to 2, its limit, at minute 4,500. It passes 1.25 at minute 1,500.
    first, *later = play({SHAKE: levels((500, 1), (4000, 1, 2), seed=seed)})
    assert 1450 < first.time / MINUTE < 1700
    assert first.limit_at / MINUTE == pytest.approx(4500, rel=0.2)
    assert first.safe_until == pytest.approx((first.time + first.limit_at) / 2)
    assert {alert.key for alert in later} <= {first.key}


def test_wear_that_speeds_up_is_one_alert_whose_safe_period_shrinks():
    alerts = play({SHAKE: levels((500, 1), (2000, 1, 1.35), (300, 1.35, 2.5))})
    assert len({alert.key for alert in alerts}) == 1
    ends = [alert.safe_until for alert in alerts]
    assert len(ends) > 1
    assert ends == sorted(ends, reverse=True)
    assert ends[-1] < 2700 * MINUTE  # the limit is met at 2,500 + 300 × 0.65 / 1.15 = 2,670


def test_a_fault_outlasts_a_lull_and_a_weekend_but_not_a_day_of_health():
    worn = [(300, 1), (200, 1.5), (600, 1), (200, 1.5), (3000, 0.01), (200, 1.5)]
    assert [alert.over for alert in play({SHAKE: levels(*worn)})] == [False]
    again = play({SHAKE: levels(*worn, (1600, 1), (200, 1.5))})
    assert [alert.over for alert in again] == [False, True, False]


def test_a_start_up_is_remarked_on_and_wear_after_it_is_found():
    values = levels((400, 0.02), (400, 1), (100, 1.6))
    assert len(play({SHAKE: values}, kind=Remark)) == 1
    assert [800 < alert.time / MINUTE < 830 for alert in play({SHAKE: values})] == [True]


def test_a_leap_is_a_fault_once_the_machine_has_been_seen_off():
    assert play({SHAKE: levels((300, 1), (50, 0.01), (50, 1), (50, 20))})


def test_wear_is_judged_only_while_the_machine_runs():
    amps = levels((300, 5), (300, 20), (300, 5), (300, 20))
    assert not play({AMPS: amps, SHAKE: levels((300, 0.5), (300, 1), (300, 3), (300, 1))})
    assert play({AMPS: amps, SHAKE: levels((300, 0.5), (300, 1), (300, 0.5), (300, 1.5))})


def test_fixed_limits_need_no_learning():
    heat = Sensor("saw", "heat", "temperature", warn=70, limit=90)
    alert = play({heat: levels((1000, 60, 80), noise=0.002)})[0]
    # 0.02 degrees a minute: 70 at minute 500 and 90 at minute 1,500.
    assert 500 < alert.time / MINUTE < 540
    assert alert.limit_at / MINUTE == pytest.approx(1500, rel=0.1)


def test_a_low_limit_is_deaf_to_a_stopped_machine():
    oil = Sensor("saw", "oil", low=3, limit=2)
    amps = levels((100, 20), (100, 0), (100, 20))
    assert not play({AMPS: amps, oil: levels((100, 4), (100, 0), (100, 4))})
    (alert,) = play({AMPS: amps, oil: levels((100, 4), (100, 0), (100, 2.5))})
    assert (alert.threshold, alert.level) == pytest.approx((3, 2.5), rel=0.1)


def test_a_service_ends_the_alert():
    monitor = Monitor([SHAKE])
    play({SHAKE: levels((300, 1), (100, 1.6))}, monitor=monitor)
    assert len(monitor.alerts) == 1
    assert [alert.over for alert in monitor.serviced("saw", 400 * MINUTE)] == [True]
    assert not play({SHAKE: levels((100, 1))}, monitor=monitor, since=400)
    assert not monitor.alerts


def test_states_have_hysteresis_and_ignore_one_odd_reading():
    amps = [0, 0, 5, 5, 11, 11, 9.5, 9.5, 0, 11, 8, 8, 1.9, 1.9, 1, 1]
    changes = play({AMPS: amps}, kind=StateChange)
    assert [(change.time / MINUTE, change.state) for change in changes] == [
        (0, "stopped"),
        (2, "idle"),
        (4, "running"),
        (10, "idle"),
        (14, "stopped"),
    ]


def test_silence_is_unknown_whenever_it_is_noticed():
    early, late = Monitor([AMPS]), Monitor([AMPS])
    for monitor in (early, late):
        play({AMPS: [20, 20, 20]}, monitor=monitor)
    # The last reading was at minute 2, and five are waited for.
    assert early.tick(7 * MINUTE) == []
    assert early.tick(8 * MINUTE) == [StateChange(7 * MINUTE, "saw", "unknown")]
    assert late.update(AMPS, DAY, 20) == [StateChange(7 * MINUTE, "saw", "unknown")]


def test_a_channel_that_cannot_see_stops_does_not_overrule_one_that_can():
    shake = replace(SHAKE, running_above=0.5)
    changes = play({AMPS: [0] * 6, shake: [0, 0, 0, 1, 1, 1]}, kind=StateChange)
    assert [change.state for change in changes] == ["stopped", "running"]


PIECES, REJECTS = Sensor("saw", "pieces", "pieces"), Sensor("saw", "rejects", "rejects")


def counters(shares, batch, seed=0):
    rejects = np.random.default_rng(seed).binomial(batch, shares)
    return {REJECTS: np.cumsum(rejects), PIECES: batch * np.arange(1, len(shares) + 1)}


@pytest.mark.parametrize("batch", [1, 20, 1000])
def test_a_rising_reject_rate_calls_for_a_task(batch):
    usual, worse = max(5000 // batch, 20), max(1000 // batch, 3)
    (alert,) = play(counters([0.02] * usual + [0.1] * worse, batch))
    assert alert.time > usual * MINUTE
    assert (alert.cause, alert.safe_until) == ("rejects", alert.time + DAY)


def test_a_reboot_of_the_counters_is_no_rise():
    totals = counters([0.02] * 200, 20)
    assert not play({sensor: np.tile(values, 3) for sensor, values in totals.items()})


def test_a_reject_rate_that_begins_at_zero_is_not_a_machine_starting():
    assert play({Sensor("saw", "scrap", "reject_rate"): levels((200, 0.002), (50, 0.08))})


CO2 = Sensor("saw", "co2", "co2", warn=1500, limit=3000, closes=HOUR)


def test_bad_air_alerts_and_worse_air_closes_the_machine():
    alerts = play({CO2: levels((10, 600), (10, 2000), (100, 4000), (100, 600), noise=0)})
    # The median of three lags a reading, and a minute's dwell one more.
    assert (alerts[0].time, alerts[0].closed, alerts[0].safe_until) == (12 * MINUTE, None, None)
    assert alerts[-1].closed == (22 * MINUTE, 120 * MINUTE + HOUR)
    assert alerts[-1].over
    assert len({alert.key for alert in alerts}) == 1
    assert len(alerts) < 10


def test_one_bad_reading_of_air_is_ignored():
    assert not play({CO2: [600, 600, 9000, 600, 600]})


def test_readings_that_are_no_number_or_out_of_order_are_counted_and_skipped():
    monitor = Monitor()
    for time, value in [(1, 1), (1, 1), (0, 1), (2, np.nan), (3, np.inf), (4, 1)]:
        monitor.update(SHAKE, time, value)
    assert (monitor.skipped, monitor.gauge(SHAKE).level) == (4, 1)


def test_a_restart_changes_nothing_and_the_state_stays_small():
    values = levels((10_000, 1), (10_000, 1, 2))
    monitor = Monitor([SHAKE])
    before = play({SHAKE: values[:13_000]}, monitor=monitor)
    saved = pickle.dumps(monitor)
    after = play({SHAKE: values[13_000:]}, monitor=pickle.loads(saved), since=13_000)
    assert before
    assert before + after == play({SHAKE: values})
    assert len(saved) < 5000
