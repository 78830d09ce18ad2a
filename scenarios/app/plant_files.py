"""A plant's tables from uploaded files, and as files to download."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from streamlit.runtime.uploaded_file_manager import UploadedFile

from scenarios.app.session import save
from scenarios.starter import write_starter
from twin.files.plant.load import SETTINGS_FILE
from twin.files.plants import TABLES, Cells, read_cells, write_cells
from twin.files.values import header_key
from twin.problems import InputError, Problem

SOME_TABLES = "These are some tables only: keep this plant's others"


def uploaded(uploads: Sequence[UploadedFile], folder: Path, others: Cells | None = None) -> Cells:
    """The plant in one file, or in a file for each table. `others` has those that are not given."""
    for upload in uploads:
        _check_name(upload.name, must_be_a_table=others is not None)
    tables = {_table(upload.name) for upload in uploads} - {None}
    if len(uploads) == 1 and not tables:
        return read_cells(save(uploads[0], folder))
    folder = folder / "Uploaded plant"
    folder.mkdir()
    if others:
        write_cells(others, folder)
        for file in [file for file in folder.iterdir() if _table(file.name) in tables]:
            file.unlink()
    elif len(uploads) == 1:
        advice = f"add the plant's other files, or tick “{SOME_TABLES}”"
        raise InputError(Problem("it is only a part of a plant", advice, uploads[0].name))
    for upload in uploads:
        save(upload, folder)
    return read_cells(folder)


def _table(file: str) -> str | None:
    """The part of a plant that a file of this name holds."""
    if file.lower().startswith(SETTINGS_FILE):
        return SETTINGS_FILE
    name = header_key(Path(file).stem)
    return name if name in TABLES else None


def _check_name(file: str, *, must_be_a_table: bool) -> None:
    if file.lower().endswith(".zip"):
        raise InputError(Problem("it is packed", "unpack it, and upload the files in it", file))
    if must_be_a_table and _table(file) is None:  # in a folder, it would be passed over in silence
        advice = "name it after the table that it replaces, such as orders.csv or orders.xlsx"
        raise InputError(Problem("its name is not that of a table", advice, file))


def as_workbook(cells: Cells, folder: Path) -> bytes:
    write_cells(cells, path := folder / "plant.xlsx")
    return path.read_bytes()


def as_zipped_tables(cells: Cells, folder: Path) -> bytes:
    write_cells(cells, tables := folder / "plant")
    return Path(shutil.make_archive(str(tables), "zip", tables)).read_bytes()


def starter_workbook(folder: Path) -> bytes:
    write_starter(path := folder / "starter.xlsx")
    return path.read_bytes()
