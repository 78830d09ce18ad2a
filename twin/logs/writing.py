"""Writing an imported plant, with the account of its making beside it."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

from twin.files.plants import write_plant
from twin.files.writing import csv_bytes, require_writable, write_files
from twin.logs.importing import Imported


def write_import(imported: Imported, out: Path | str, inputs: Iterable[Path] = ()) -> list[Path]:
    """Write the tables, and give the paths of the assumptions, set-aside rows and resources.

    These three stand in a folder of their own, so that nobody takes them for the plant's tables.
    """
    out, inputs = Path(out), list(inputs)
    folder = (
        out.with_name(f"{out.stem}-import") if out.suffix.lower() == ".xlsx" else out / "import"
    )
    lines = [
        textwrap.fill(line, 100, initial_indent="- ", subsequent_indent="  ")
        for line in imported.assumptions
    ]
    pairs = [(name, machine) for name, own in imported.machines_of.items() for machine in own]
    account = {
        folder / "assumptions.txt": "".join(f"{line}\n" for line in lines).encode("utf-8"),
        folder / "set-aside.csv": csv_bytes(["row", "reason"], imported.set_aside),
        folder / "resources.csv": csv_bytes(["resource", "machine"], pairs),
    }
    require_writable(account, inputs)
    write_plant(imported.plant, out, inputs)
    write_files(account, inputs)
    return list(account)
