"""`shoptwin install`: put the firmware on a board."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.cli import output


def command(
    board_file: Annotated[Path, Argument(metavar="BOARD.toml", help="The board's settings.")],
    port: Annotated[
        str, Option("--port", metavar="PORT", help="Its serial port, as COM3 or /dev/ttyUSB0.")
    ],
) -> None:
    """Copy the firmware and its settings to an ESP32.

    It must run MicroPython. Passwords come from SHOPTWIN_WIFI_PASSWORD and
    SHOPTWIN_MQTT_PASSWORD.
    """
    from twin.sources.install import install

    output.say(f"Copying the firmware to {port}...")
    install(board_file, port)
    output.say(f"The board is restarting. See its readings with: shoptwin watch {port}")
