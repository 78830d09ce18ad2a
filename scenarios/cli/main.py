"""The `shoptwin` command: finds the commands, runs one, and turns bad input into a message."""

import atexit
import gc
import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from scenarios.cli import commands, output
from scenarios.cli.compiling import announcing_compilation
from twin.problems import InputError, Problem

_UNUSABLE_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command line, by default this process's own, and exit with its status."""
    if arguments is None:
        # The collector would spend tenths of a second walking numba's many objects.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack the letters of a name
            stream.reconfigure(errors="backslashreplace")
    try:
        with announcing_compilation():
            _application()(arguments, prog_name="shoptwin")
    except InputError as error:
        output.complain(error.problems)
        sys.exit(_UNUSABLE_INPUT)
    except OSError as error:
        output.complain([Problem(error.strerror or str(error), file=str(error.filename or ""))])
        sys.exit(_UNUSABLE_INPUT)


def _application() -> typer.Typer:
    application = typer.Typer(
        callback=_shoptwin,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for found in pkgutil.iter_modules(commands.__path__):
        if not found.name.startswith("_"):
            module = import_module(f"{commands.__name__}.{found.name}")
            application.command(found.name.removesuffix("_"))(module.command)
    return application


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"shoptwin {version('shoptwin')}")
        raise typer.Exit


def _shoptwin(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan a job shop's machines and people, and try the plan in its digital twin.

    New here? Run `shoptwin demo`, then `shoptwin init my-plant.xlsx`.
    """
