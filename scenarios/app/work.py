"""The long work of the pages. Each function runs in a worker, and gives what its page shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from optimizers import Pin, Stop, solve
from optimizers.maintenance import Policy
from scenarios import planning
from scenarios.app.worker import Progress
from scenarios.replays import Experiment, replay
from scenarios.replays.playing import Reaction
from scenarios.reports.outputs import PlanFiles
from scenarios.reports.page import Block, Page
from scenarios.reports.pin_effect import pin_effect
from scenarios.reports.plan_report import plan_page
from scenarios.reports.promise import promise_page
from scenarios.reports.reliability import reliability_page
from scenarios.reports.replay import replay_page
from scenarios.reports.staffing import staffing_page
from scenarios.reports.whatif import whatif_page
from scenarios.reports.workbook import write_workbook
from scenarios.shadow.emulator.emulating import Emulator
from scenarios.shadow.emulator.rehearsing import Boards, rehearse
from scenarios.shadow.settings import Settings
from scenarios.studies.promising import promise
from scenarios.studies.scenario import Scenario
from scenarios.studies.searching import Effort
from scenarios.studies.staffing import staff
from scenarios.studies.study import whatif
from twin.files.reading import Reading
from twin.files.schedules import read_last_schedule, schedule_csv, write_schedule
from twin.logs.importing import Imported, import_log
from twin.logs.stops import StopRules
from twin.plant import Plant, Reliability
from twin.reliability.study import fit
from twin.schedule import Schedule

_PINNED_SECONDS = _DEMO_SEARCH_SECONDS = 3


class Download(NamedTuple):
    """Its label is read as markdown, so it holds none of the user's text."""

    label: str
    file: str
    content: bytes | Callable[[], bytes | str]


@dataclass(frozen=True)
class Report:
    """What was found about a plant, and the files that go with it."""

    plant: Plant
    page: Page
    downloads: Sequence[Download]


@dataclass(frozen=True)
class Fitted(Report):
    rows: Mapping[str, Reliability]


class Search(NamedTuple):
    """How to plan. With `futures` left out, a plant with risks is planned for them."""

    solvers: Sequence[str] = ("auto",)
    seconds: float = 10
    futures: int | None = None
    maintenance: Policy = "free"
    seed: int = 0
    is_draft: bool = False  # nobody asked for it


class Basis(NamedTuple):
    """A plan, and how it was searched for."""

    attempt: planning.Attempt
    search: Search


@dataclass(frozen=True)
class Planned(Report):
    """`effect` says what its last pin changed."""

    basis: Basis
    pins: Sequence[Pin] = ()
    effect: Sequence[Block] = ()

    @property
    def schedule(self) -> Schedule:
        return self.basis.attempt.result.schedule


class Log(NamedTuple):
    """An uploaded log, and how to read it."""

    path: Path
    reading: Reading
    rules: StopRules | None = None


class Enquiry(NamedTuple):
    product: str
    quantity: int
    confidence: float
    release: datetime | None


def make_plan(plant: Plant, search: Search, folder: Path, progress: Progress) -> Planned:
    progress.seconds = search.seconds
    made = planning.plan(
        plant,
        search.solvers,
        stop=Stop(search.seconds),
        futures=search.futures,
        seed=search.seed,
        maintenance=search.maintenance,
        watcher=progress,
    )
    return _planned(made, search, folder, progress)


def pin_and_replan(
    plant: Plant, before: Basis, pins: Sequence[Pin], folder: Path, progress: Progress
) -> Planned:
    seconds = min(before.search.seconds, _PINNED_SECONDS)
    brief = before.search._replace(seconds=seconds)
    made = _again(plant, before.attempt.result.schedule, brief, progress, pins=pins)
    effect = pin_effect(plant, before.attempt, made.best, pins)
    asked = before.search._replace(is_draft=False)
    return replace(_planned(made, asked, folder, progress), pins=pins, effect=effect)


def follow_edits(
    plant: Plant, was: Plant, before: Basis, frozen: int, folder: Path, progress: Progress
) -> Planned:
    """The old plan is read as its file would be, since the start and the orders may be others."""
    write_schedule(before.attempt.result.schedule, was, path := folder / "the last plan.csv")
    made = _again(plant, read_last_schedule(path, plant), before.search, progress, frozen=frozen)
    return _planned(made, before.search._replace(is_draft=False), folder, progress)


def _again(
    plant: Plant,
    previous: Schedule,
    search: Search,
    progress: Progress,
    *,
    pins: Sequence[Pin] = (),
    frozen: int = 0,
) -> planning.Planning:
    progress.seconds = search.seconds
    return planning.plan_again(
        plant,
        previous,
        pins,
        frozen=frozen,
        stop=Stop(search.seconds),
        futures=search.futures,
        seed=search.seed,
        maintenance=search.maintenance,
        watcher=progress,
    )


def _planned(made: planning.Planning, search: Search, folder: Path, progress: Progress) -> Planned:
    progress.step("Drawing the charts", 1, 1)
    plant, names = made.plant, PlanFiles.within(folder)
    write_workbook(plant, made.schedule, made.forecast, names.workbook, ())
    files = [
        Download("Dispatch lists, for Excel", names.workbook.name, names.workbook.read_bytes()),
        _schedule("The schedule", names.schedule.stem, plant, made.schedule),
    ]
    names.workbook.unlink()
    return Planned(plant, plan_page(made), files, Basis(made.best, search))


def build_plant(log: Log, at: str, progress: Progress) -> Imported:
    progress.step("Learning the plant from its log")
    return import_log(log.path, at or None, log.reading)


def compare_scenarios(
    plant: Plant,
    today: Schedule | None,
    effort: Effort,
    scenarios: Sequence[Scenario],
    progress: Progress,
) -> Report:
    study = whatif(
        plant, scenarios, schedule=today, effort=effort, on_progress=lambda s: progress.step(*s)
    )
    files = [
        _schedule(f"The schedule of scenario {n}", f"schedule-{n}", outcome.plant, outcome.schedule)
        for n, outcome in enumerate(study.outcomes[1:], start=1)
    ]
    return Report(plant, whatif_page(study), files)


def size_crew(plant: Plant, today: Schedule | None, effort: Effort, progress: Progress) -> Report:
    found = staff(plant, schedule=today, effort=effort, on_progress=lambda s: progress.step(*s))
    crew = found.recommended.outcome.scenario.to_toml().encode("utf-8")
    file = Download("The recommended crew, as a scenario", "crew.toml", crew)
    return Report(plant, staffing_page(found), [file])


def find_date(
    plant: Plant, today: Schedule | None, effort: Effort, enquiry: Enquiry, progress: Progress
) -> Report:
    found = promise(
        plant,
        enquiry.product,
        enquiry.quantity,
        confidence=enquiry.confidence,
        release=enquiry.release,
        schedule=today,
        effort=effort,
        on_progress=lambda step: progress.step(*step),
    )
    schedules = (offer.best.forecast.schedule for offer in found.offers)
    files = [
        _schedule(f"The schedule of offer {n}", f"schedule-{n}", found.plant, schedule)
        for n, schedule in enumerate(schedules, start=1)
    ]
    page = promise_page(found)
    # The form above it may be changed later, so the answer repeats the question.
    asked = f"For {enquiry.quantity:,} of {enquiry.product}. {page.subtitle}"
    return Report(plant, replace(page, subtitle=asked), files)


def replay_log(
    plant: Plant,
    schedules: Mapping[str, Schedule],
    log: Log,
    react: Reaction,
    weeks: int | None,
    warning: Experiment | None,
    progress: Progress,
) -> Report:
    found = replay(
        plant,
        schedules,
        log.path,
        reading=log.reading,
        rules=log.rules,
        react=react,
        weeks=weeks,
        warning=warning,
        on_progress=progress.step,
    )
    account = found.log.account.to_csv()
    files = [
        _schedule("What would have happened", "replayed", plant, found.play.happened),
        Download("What became of each row of the log, as CSV", "rows.csv", account),
    ]
    return Report(plant, replay_page(found), files)


def fit_reliability(plant: Plant, log: Log, progress: Progress) -> Fitted:
    progress.step("Fitting lives and repairs")
    study = fit(log.path, plant, log.reading, log.rules)
    page = reliability_page(replace(study, source=log.path.name))
    return Fitted(plant, page, (), study.rows_for(plant))


def run_demo(
    plant: Plant, schedule: Schedule | None, store: Path, speed: float, progress: Progress
) -> None:
    if schedule is None:
        progress.step("Making a plan to follow")
        result = solve(plant, stop=Stop(_DEMO_SEARCH_SECONDS))
        if result.interrupted:
            return
        schedule = result.schedule
    progress.step("Starting the emulated plant")
    settings = Settings(search_seconds=_DEMO_SEARCH_SECONDS)
    rehearse(plant, schedule, store, Boards(Emulator(plant, schedule, 0), speed), settings)


def _schedule(label: str, stem: str, plant: Plant, schedule: Schedule) -> Download:
    return Download(f"{label}, as CSV", f"{stem}.csv", schedule_csv(schedule, plant))
