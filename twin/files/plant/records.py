"""Between a table's rows and the plant's records, and what each row must satisfy by itself.

A row's `Fields` hold its filled cells as values, under the names that its record gives them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from twin.clock import DAY
from twin.plant import Changeover, Shift, Step, Way
from twin.problems import Problem

Fields = dict[str, Any]
NONE = "-"
_OF_STEP = ("after", "wait", "variation", "wait_variation")


class Shape(NamedTuple):
    """How rows become a part of the plant, and the other way round."""

    gather: Callable[[list[Fields]], Any]
    scatter: Callable[[Any], Iterable[Fields]]


def in_order(record: type) -> Shape:
    return Shape(lambda rows: tuple(record(**row) for row in rows), lambda r: map(_filled, r))


def by_name(record: type) -> Shape:
    name = fields(record)[0].name
    return Shape(
        lambda rows: {row[name]: record(**row) for row in rows},
        lambda records: map(_filled, records.values()),
    )


def _filled(record: Any) -> Fields:
    found = ((field, getattr(record, field.name)) for field in fields(record))
    return {field.name: value for field, value in found if value != field.default}


def _shift(row: Fields) -> Shift:
    start = row["start"] % DAY

    def closing(time: int) -> int:
        return time + DAY if time <= start else time

    breaks = tuple((a + DAY * (a < start), closing(b)) for a, b in row.get("breaks", ()))
    in_force = row.get("first_day"), row.get("last_day")
    return Shift(row["name"], row["weekdays"], start, closing(row["end"]), breaks, *in_force)


def crew(row: Fields) -> int:
    return int(row["crew"]) if "crew" in row else int("skill" in row)


def _way(row: Fields) -> Way:
    skill = row.get("skill", "")
    setup_skill: str = row.get("setup_skill") or skill
    return Way(
        machine=row["machine"],
        piece_min=row["piece_min"],
        tooling=row.get("tooling", f"{row['product']}/{row['step']}"),
        setup=row.get("setup", 0),
        skill=skill if crew(row) else "",
        crew=crew(row),
        setup_skill="" if setup_skill == NONE else setup_skill,
    )


def _routes(rows: list[Fields]) -> dict[str, tuple[Step, ...]]:
    grouped: dict[str, dict[str, list[Fields]]] = defaultdict(dict)
    for row in rows:
        grouped[row["product"]].setdefault(row["step"], []).append(row)
    routes = {}
    for product, alternatives in grouped.items():
        steps: list[Step] = []
        for name, ways in alternatives.items():
            own = {key: ways[0][key] for key in _OF_STEP if key in ways[0]}
            after = own.pop("after", [step.name for step in steps[-1:]])
            after = tuple(earlier for earlier in after if earlier != NONE)
            steps.append(Step(name, tuple(map(_way, ways)), after, **own))
        routes[product] = tuple(steps)
    return routes


def _routing_rows(routes: Mapping[str, tuple[Step, ...]]) -> Iterator[Fields]:
    for product, steps in routes.items():
        previous: tuple[str, ...] = ()
        for step in steps:
            own = {key: value for key, value in _filled(step).items() if key in _OF_STEP[1:]}
            if step.after != previous:
                own["after"] = step.after or (NONE,)
            for way in step.ways:
                row = {"product": product, "step": step.name, **_filled(way), **own}
                row["setup_skill"] = way.setup_skill or NONE
                if way.setup_skill == way.skill:
                    del row["setup_skill"]
                if way.tooling == f"{product}/{step.name}":
                    del row["tooling"]
                yield row
                own = {}
            previous = (step.name,)


def _changeovers(rows: list[Fields]) -> dict[tuple[str, str, str], Changeover]:
    return {
        (row["machine"], row.get("from", ""), row["to"]): Changeover(
            row["seconds"], row.get("cost")
        )
        for row in rows
    }


def _setup_rows(changeovers: Mapping[tuple[str, str, str], Changeover]) -> Iterator[Fields]:
    for (machine, before, after), change in changeovers.items():
        yield {"machine": machine, "from": before, "to": after, **_filled(change)}


SHIFTS = Shape(lambda rows: tuple(map(_shift, rows)), lambda shifts: map(_filled, shifts))
ROUTES = Shape(_routes, _routing_rows)
CHANGEOVERS = Shape(_changeovers, _setup_rows)


def shift_faults(row: Fields) -> Iterator[Problem]:
    if any(end < start for start, end in _shift(row).breaks):
        cause = "a break ends before it starts, or straddles the start of the shift"
        yield Problem(cause, "put it inside the shift", column="breaks")
    if "first_day" in row and row.get("last_day", row["first_day"]) < row["first_day"]:
        yield Problem("last_day is before first_day", "swap the two dates", column="last_day")


def routing_faults(row: Fields) -> Iterator[Problem]:
    if crew(row) and "skill" not in row:
        advice = "name their skill, or leave operators blank for a run that needs nobody"
        yield Problem(f"a crew of {crew(row)} has no skill", advice, column="skill")


def outage_faults(row: Fields) -> Iterator[Problem]:
    if row["end"] < row["start"]:
        yield Problem("the outage ends before it starts", "swap the two dates", column="end")


def task_faults(row: Fields) -> Iterator[Problem]:
    if "earliest" in row and row.get("latest", row["earliest"]) < row["earliest"]:
        yield Problem("latest is before earliest", "swap the two dates", column="latest")


def sensor_faults(row: Fields) -> Iterator[Problem]:
    for lower, upper in (("idle_above", "running_above"), ("low", "warn"), ("warn", "limit")):
        if lower in row and upper in row:
            may_tie = upper == "limit"
            if row[lower] > row[upper] or (row[lower] == row[upper] and not may_tie):
                yield Problem(f"{lower} is not below {upper}", "lower it", column=lower)
    for column, needed in (("idle_above", "running_above"), ("path", "topic")):
        if column in row and needed not in row:
            yield Problem(f"{column} means nothing without {needed}", "fill it in", column=needed)
    if row.get("scale") == 0:
        yield Problem("a scale of 0 hides every reading", "leave it blank for 1", column="scale")
    if "board" in row and "topic" in row:
        yield Problem("the value has two sources", "keep board or topic", column="topic")
    if set(row.get("topic", "")) & set("+#"):
        yield Problem("the topic has a wildcard", "name one topic in full", column="topic")
    if "closes" in row and row.get("kind") not in ("co2", "dust", "humidity"):
        advice = "leave it blank, or set kind to co2, dust or humidity"
        yield Problem("only bad air can close a machine", advice, column="closes_min")
