"""Starting the app's server."""

import os
import socket
from pathlib import Path

from twin.problems import InputError, Problem

PLANT_VARIABLE, STORE_VARIABLE = "SHOPTWIN_PLANT", "SHOPTWIN_STORE"
SCRIPT = Path(__file__).parent / "script" / "app.py"


def serve(plant: Path | None = None, port: int | None = None, store: Path | None = None) -> None:
    """Serve the app until Ctrl-C. With no port, the first free one from 8501 is taken."""
    from streamlit.web import cli

    from twin.files.plants import read_cells

    if plant:
        read_cells(plant)  # what cannot be read is refused here, and not in every browser
    if port:
        _require_free(port)
    given = {PLANT_VARIABLE: plant, STORE_VARIABLE: store}
    os.environ.update({name: str(path.absolute()) for name, path in given.items() if path})
    cli.main(["run", str(SCRIPT), *([f"--server.port={port}"] if port else [])], "streamlit")


def _require_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        raise InputError(Problem(f"port {port} is not free", "give another --port")) from None
