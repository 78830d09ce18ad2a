"""The plant and what happens in it."""

from typing import TYPE_CHECKING

from twin.lazy import on_first_use

if TYPE_CHECKING:
    from twin.checks.rules import check_schedule
    from twin.costs import price
    from twin.files.plants import read_plant, write_plant
    from twin.files.reading import Reading
    from twin.files.schedules import read_schedule, write_schedule
    from twin.logs.importing import import_log
    from twin.now import plan_at, plant_at
    from twin.plant import Plant
    from twin.problems import InputError
    from twin.reliability.study import fit
    from twin.schedule import Schedule
    from twin.sensors.review import health
    from twin.simulation import Forecast, compare, simulate

__all__ = [
    "Forecast",
    "InputError",
    "Plant",
    "Reading",
    "Schedule",
    "check_schedule",
    "compare",
    "fit",
    "health",
    "import_log",
    "plan_at",
    "plant_at",
    "price",
    "read_plant",
    "read_schedule",
    "simulate",
    "write_plant",
    "write_schedule",
]

__getattr__ = on_first_use(
    __name__,
    {
        "checks.rules": ["check_schedule"],
        "costs": ["price"],
        "files.plants": ["read_plant", "write_plant"],
        "files.reading": ["Reading"],
        "files.schedules": ["read_schedule", "write_schedule"],
        "logs.importing": ["import_log"],
        "now": ["plan_at", "plant_at"],
        "plant": ["Plant"],
        "problems": ["InputError"],
        "reliability.study": ["fit"],
        "schedule": ["Schedule"],
        "sensors.review": ["health"],
        "simulation": ["Forecast", "compare", "simulate"],
    },
)
