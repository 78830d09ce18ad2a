"""Another maintenance policy: when tasks are done, and whether machines are serviced at all."""

from typing import get_args

from optimizers.maintenance import Policy
from scenarios.studies.entries import Draft, Entry, Fields, Kind
from twin.files.plant.columns import Column, choice


def _change(draft: Draft, fields: Fields, _: Entry) -> None:
    draft.maintenance = fields.get("timing", draft.maintenance)
    if fields.get("services") == "false":
        for row in draft.rows("reliability"):
            row.cells.pop("service_min", None)


KIND = Kind(
    (
        Column("timing", choice(get_args(Policy)), "Where in its safe period a task goes", "free"),
        Column("services", choice(("true", "false")), "False runs machines to failure", "true"),
    ),
    _change,
)
