"""A replay as plain data, with lengths in minutes and moments in the plant's local time."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

import numpy as np

from scenarios.replays.harm import Harm, Loss
from scenarios.replays.playing import Figures
from scenarios.replays.replaying import Replay, Replayed, Sample
from scenarios.replays.warning import Arm, Experiment, Worth
from scenarios.replays.windows import Window
from twin.clock import MINUTE

FORMAT = 1


def summary(replay: Replay) -> dict[str, Any]:
    """The top-level figures are the first schedule's, in the main window."""
    play = replay.play
    data: dict[str, Any] = {
        "format": FORMAT,
        "plant": replay.plant.name,
        "currency": replay.plant.currency,
        "react": replay.react,
        "stops": replay.stops,
        "stop_min": replay.stop_seconds / MINUTE,
        "shift_weeks": replay.window.weeks,
        "stops_met": len(play.stops),
        **_figures(play.figures),
        "schedules": [_schedule(replay, name, one) for name, one in replay.schedules.items()],
        **replay.log.account.to_json(),
        "notes": list(replay.notes),
    }
    if replay.experiment:
        data["warning"] = _warning(replay.experiment, replay.worths)
    return data


def spread(values: Sequence[float]) -> dict[str, float]:
    """Windows overlap, so they are no independent sample and their mean gets no interval."""
    p50, p90 = np.percentile(values, [50, 90]).tolist()
    return {"mean": fmean(values), "min": min(values), "p50": p50, "p90": p90, "max": max(values)}


def _figures(figures: Figures) -> dict[str, float]:
    return {
        "cost": round(figures.cost, 6),
        "profit": round(figures.profit, 6),
        "late_orders": len(figures.late),
        "retoolings": figures.retoolings,
        "makespan_min": figures.makespan / MINUTE,
        "sr_min": figures.sr / MINUTE,
        "qr_min": figures.qr / MINUTE,
        "overdue_min": figures.overdue / MINUTE,
    }


def _schedule(replay: Replay, name: str, one: Replayed) -> dict[str, Any]:
    in_windows = [_figures(sample.figures) for sample in one.samples]
    return {
        "schedule": name,
        **_figures(one.reactions[replay.react].figures),
        "planned": _figures(one.planned),
        "reactions": {
            react: _figures(play.figures) | {"late": list(play.figures.late)}
            for react, play in one.reactions.items()
        },
        "harm": [_harm(replay.window, harm) for harm in one.harms],
        "windows": list(map(_sample, one.samples)),
        "spread": {key: spread([row[key] for row in in_windows]) for key in in_windows[0]},
    }


def _sample(sample: Sample) -> dict[str, Any]:
    window = sample.window
    place = {"begins": window.begins.isoformat(), "shift_weeks": window.weeks}
    return place | {"stops_met": sample.stops} | _figures(sample.figures)


def _harm(window: Window, harm: Harm) -> dict[str, Any]:
    stop = harm.stop
    return {
        "machine": stop.resource,
        "start": window.clock.moment(stop.start).isoformat(),
        "logged": window.logged(stop.start).isoformat(),
        "minutes": (stop.end - stop.start) / MINUTE,
        **_loss(harm.added),
        "alone": _loss(harm.alone),
        "made_late": list(harm.made_late),
    }


def _loss(loss: Loss) -> dict[str, float]:
    return {"cost": loss.cost, "makespan_min": loss.makespan / MINUTE, "sr_min": loss.sr / MINUTE}


def _warning(experiment: Experiment, worths: Sequence[Worth]) -> dict[str, Any]:
    return {
        "solver": experiment.solver,
        "seed": experiment.seed,
        "repeats": experiment.repeats,
        "missed": experiment.missed,
        "false_alarms": experiment.false_alarms,
        "blind": _means(worths[0].blind),
        **_worth(worths[0]),
        "curve": [_worth(worth) for worth in sorted(worths, key=lambda worth: worth.hours)],
    }


def _worth(worth: Worth) -> dict[str, Any]:
    def saving(figure: str, unit: int) -> dict[str, float]:
        return worth.saving(figure).to_json(unit) | {"clear": worth.is_clear(figure)}

    return {
        "hours": worth.hours,
        "warned": _means(worth.warned),
        "worth": {"cost": saving("cost", 1), "makespan_min": saving("makespan", MINUTE)},
    }


def _means(arms: Sequence[Arm]) -> dict[str, float]:
    rows = [
        _figures(arm.play.figures)
        | {
            "stops_met": len(arm.play.stops),
            "forestalled": arm.forestalled,
            "too_late": arm.too_late,
            "false_alarms": arm.false_alarms,
        }
        for arm in arms
    ]
    return {key: fmean(row[key] for row in rows) for key in rows[0]}
