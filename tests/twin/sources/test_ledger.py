import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.frames import Frame
from twin.problems import InputError
from twin.sources.events import Notice, Sample
from twin.sources.ledger import MAX_BOARDS, MAX_CHANNELS, Ledger
from twin.sources.source import Received, Relayed


def came(sequence, at, *, boot="a", board="saw", uptime=None, values=None, **more):
    """A frame of a board that sends every 10 seconds."""
    uptime_ms = round(1000 * (10 * sequence if uptime is None else uptime))
    return Received(Frame(board, boot, sequence, uptime_ms, values or {"amps": 1}, **more), at)


def times(ledger, *arrivals):
    return [event.time for event in ledger.admit(list(arrivals)) if isinstance(event, Sample)]


def told(ledger, *arrivals):
    return [event.text for event in ledger.admit(list(arrivals)) if isinstance(event, Notice)]


def test_a_slow_delivery_does_not_move_a_reading():
    ledger = Ledger()
    assert times(ledger, came(0, 1000)) == [1000]
    assert times(ledger, came(1, 1014)) == [1010.002]  # Only the drift allowed: 10 s × 200 ppm.


def test_a_boards_own_backlog_is_dated_from_its_first_frame_on():
    assert times(Ledger(), came(0, 5000, waited_ms=4_000_000)) == [1000]


def test_a_brokers_backlog_is_dated_by_its_newest_frame_even_across_a_reboot():
    backlog = [came(n, 5000) for n in range(3)] + [came(n, 5000, boot="b") for n in range(2)]
    # Boot b had run 10 s by 5000, so it began at 4990; boot a, of 20 s, had ended by then.
    assert times(Ledger(), *backlog) == [4970, 4980, 4990, 4990, 5000]


def test_a_reboot_starts_the_numbers_and_the_clock_anew():
    ledger = Ledger()
    times(ledger, came(500, 6000))
    events = ledger.admit([came(0, 6030, boot="b")])
    assert [events[0].kind, events[1].time, ledger.tally.missing] == ["rebooted", 6030, 0]


@pytest.mark.parametrize("error", [-50e-6, 50e-6])
def test_a_month_of_crystal_drift_is_followed(error):
    ledger, draw = Ledger(), random.Random(1)
    for n, true in enumerate(range(0, 30 * 86400, 600)):  # Left alone, it would be 130 s off.
        (time,) = times(ledger, came(n, true + draw.uniform(0, 0.3), uptime=true * (1 + error)))
        assert time == pytest.approx(true, abs=0.31)


@pytest.mark.parametrize("step", [-3600, 3600])
def test_setting_the_hosts_clock_is_followed_within_five_minutes(step):
    ledger = Ledger()
    times(ledger, came(0, 9000))
    for n in range(1, 32):
        found = times(ledger, came(n, 9000 + 10 * n + step))
    assert found == [9310 + step]


def test_a_better_anchor_does_not_turn_time_back():
    ledger = Ledger()
    assert times(ledger, came(0, 1003, uptime=0)) == [1003]
    assert times(ledger, came(1, 1003, uptime=3)) == [1003.001]


def test_a_stated_time_is_kept():
    assert times(Ledger(), came(3, 1000, time_ms=77_500)) == [77.5]


@given(st.lists(st.integers(0, 30), min_size=1), st.integers(1, 9))
def test_in_any_order_and_across_restarts_each_frame_passes_once(numbers, restart_every):
    ledger, memory, passed = Ledger(), {}, []
    for turn, number in enumerate(numbers):
        if turn % restart_every == 0:
            ledger = Ledger(memory)
        events = ledger.admit([came(number, 1000)])
        passed += [event.sequence for event in events if isinstance(event, Sample)]
        memory |= ledger.memory()
        ledger.mark_stored()
    assert passed == list(dict.fromkeys(numbers))
    assert ledger.tally.missing == max(numbers) - min(numbers) + 1 - len(passed)


def test_the_memory_dates_a_backlog_that_ended_long_ago():
    first = Ledger()
    times(first, came(0, 1000))
    assert times(Ledger(first.memory()), came(1, 90_000)) == [1010.002]


def test_an_unreadable_memory_is_refused():
    with pytest.raises(InputError, match="board saw"):
        Ledger({"saw": '{"version": 2}'})


def test_a_fault_is_told_when_it_begins_and_ends():
    dead = {"faults": {"heat": "no answer"}}
    frames = [came(0, 0, **dead), came(1, 10, **dead), came(2, 20, values={"heat": 30})]
    assert told(Ledger(), *frames) == ["heat: no answer", "heat works again"]


def test_boards_and_channels_are_bounded():
    ledger = Ledger()
    boards = [came(0, 0, board=str(n)) for n in range(MAX_BOARDS + 1)]
    assert told(ledger, *boards) == ["more than 1000 boards"]
    channels = [came(n, 0, board="0", values={f"c{n}": 1}) for n in range(1, MAX_CHANNELS + 1)]
    assert told(ledger, *channels) == ["more than 256 channels"]
    assert ledger.tally.rejected == 2


def test_a_stamped_value_sent_again_is_dropped_even_after_a_restart():
    first, value = Ledger(), Relayed("oven", 1000, True, {"heat": 200}, {})
    assert times(first, value) == [1000]
    assert times(Ledger(first.memory()), value, value._replace(time=1001)) == [1001]
