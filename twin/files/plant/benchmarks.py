"""Job-shop and flexible job-shop benchmark files as plants: a time unit is a minute.

The layouts are told apart by content, since collections name their files freely.
"""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from twin.files import limits
from twin.files.plant.cells import Cells, Row
from twin.files.text import read_text
from twin.problems import InputError, Problem

_Job = list[list[tuple[int, float]]]  # for each step, its choices of machine and time
_Lines = list[list[float]]

_NUMBERS = re.compile(r"\s*\d{1,12}(\.\d+)?(?:[\s,;]+-?\d{1,12}(\.\d+)?)*[\s,;]*")
_MOST_MACHINES = 10_000
_ADVICE = "a plant is a folder of tables, a workbook, or one job-shop or flexible job-shop instance"


def load_benchmark(path: Path) -> Cells:
    numbered = list(islice(_numeric_lines(read_text(path)), limits.PLANT_ROWS + 2))
    limits.require(len(numbered) - 1, limits.PLANT_ROWS, "rows", str(path))
    size = sum(len(line) for _, line in numbered)
    limits.require(size, limits.BENCHMARK_NUMBERS, "numbers", str(path), "take a smaller instance")
    lines = [line for _, line in numbered]
    if not lines or len(lines[0]) < 2 or not 0 < lines[0][1] <= _MOST_MACHINES:
        cause = "it is no workbook, and does not begin with the numbers of jobs and machines"
        raise InputError(Problem(cause, _ADVICE, str(path)))
    count, machines = map(int, lines[0][:2])
    for layout in (_pairs, _two_matrices, _flexible, _flow_shop, _uneven_pairs):
        try:
            jobs = layout(lines[1:], count, machines)
        except (ValueError, IndexError, StopIteration):
            continue
        used = {machine for job in jobs for step in job for machine, _ in step}
        first = int(0 not in used)
        fits = used <= set(range(first, first + machines))
        if jobs and len(jobs) == count and fits and all(job and all(job) for job in jobs):
            return _cells(path, jobs, range(first, first + machines))
    cause = (
        f"it announces {count} jobs on {machines} machines, but the {len(lines) - 1} lines of "
        "numbers below fit no known layout: one may be missing, cut short or name another machine"
    )
    raise InputError(Problem(cause, _ADVICE, str(path), numbered[0][0]))


def _numeric_lines(text: str) -> Iterator[tuple[int, list[float]]]:
    for number, line in enumerate(text.splitlines(), start=1):
        if _NUMBERS.fullmatch(content := line.partition("#")[0]):
            yield number, [float(word) for word in re.findall(r"[-\d.]+", content)]


def _whole(number: float) -> int:
    if not number.is_integer() or number < 0:
        raise ValueError(number)
    return int(number)


def _job(machines: list[float], times: list[float]) -> _Job:
    return [[(_whole(machine), time)] for machine, time in zip(machines, times, strict=True)]


def _visiting_each_once(jobs: list[_Job], machines: int) -> list[_Job]:
    if any(not len(job) == len({step[0][0] for step in job}) == machines for job in jobs):
        raise ValueError(jobs)
    return jobs


def _pairs(lines: _Lines, _: int, machines: int) -> list[_Job]:
    """A line a job: machine, time, machine, time."""
    return _visiting_each_once([_job(line[::2], line[1::2]) for line in lines], machines)


def _uneven_pairs(lines: _Lines, _: int, machines: int) -> list[_Job]:
    """Pairs where a job may skip a machine or return to one, and may end with -1 -1."""
    jobs = [line[:-2] if line[-2:] == [-1, -1] else line for line in lines]
    if all(len(job) == 2 * machines for job in lines[:-1]) and len(lines[-1]) < 2 * machines:
        raise ValueError(lines)  # a file that was cut short
    return [_job(job[::2], job[1::2]) for job in jobs]


def _two_matrices(lines: _Lines, count: int, machines: int) -> list[_Job]:
    """Taillard's job shops: the times of every job, then their machines."""
    pairs = zip(lines[count:], lines[:count], strict=True)
    return _visiting_each_once([_job(route, times) for route, times in pairs], machines)


def _flow_shop(lines: _Lines, _: int, machines: int) -> list[_Job]:
    """Taillard's flow shops: a line a machine, with the time of every job."""
    route = [float(machine) for machine in range(1, machines + 1)]
    return [_job(route, list(times)) for times in zip(*lines, strict=True)]


def _flexible(lines: _Lines, count: int, _: int) -> list[_Job]:
    """For each job its number of steps; for each step its number of choices, then their pairs."""
    numbers = (number for line in lines for number in line)

    def whole() -> int:
        return _whole(next(numbers))

    jobs = [
        [[(whole(), next(numbers)) for _ in range(whole())] for _ in range(whole())]
        for _ in range(count)
    ]
    if next(numbers, None) is not None:
        raise ValueError(lines)
    return jobs


def _cells(path: Path, jobs: list[_Job], machines: range) -> Cells:
    file = str(path)
    settings = {"name": path.stem, "start": "2027-01-04", "objective": "makespan"}
    named = {f"J{number}": job for number, job in enumerate(jobs, start=1)}
    tables = {
        "machines": [{"machine": f"M{machine}"} for machine in machines],
        "routings": [
            {"product": name, "step": str(step), "machine": f"M{machine}", "piece_min": f"{time}"}
            for name, job in named.items()
            for step, choices in enumerate(job, start=1)
            for machine, time in choices
        ],
        "orders": [{"order": name, "product": name, "quantity": "1"} for name in named],
    }
    return Cells(Row(settings, file), {t: [Row(c, file) for c in tables[t]] for t in tables})
