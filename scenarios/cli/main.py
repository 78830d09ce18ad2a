"""The `shoptwin` command: finds the commands, runs one, and turns bad input into a message."""

import atexit
import gc
import keyword
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from scenarios.cli import helping, output
from scenarios.cli.groups import spelled_out
from scenarios.cli.interrupts import repeat_lost_ctrl_c
from twin.compiling import on_first_compile
from twin.problems import InputError, Problem

# Each is the `command` of its module in scenarios.cli.commands.
_COMMANDS = {
    "Begin": ["demo", "app", "init", "import", "check"],
    "Plan": ["plan", "replan", "simulate", "whatif", "staff", "promise"],
    "Learn from logs": ["fit", "replay", "backtest", "health"],
    "Connect boards": ["install", "watch", "emulate"],
    "Shadow the shop": ["rehearse", "shadow", "status", "book", "accept", "dismiss", "export"],
}
_UNUSABLE_INPUT = 2
_COMPILING = "Compiling for this computer, which can take a minute. Later runs skip this."


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command line, by default this process's own, and exit with its status."""
    if arguments is None:
        # The collector would spend tenths of a second walking numba's many objects.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
        sys.unraisablehook = repeat_lost_ctrl_c
    output.allow_any_letters()
    on_first_compile(lambda: output.say(_COMPILING))
    try:
        application()(arguments, prog_name="shoptwin")
    except InputError as error:
        _refuse(*error.problems)
    except OSError as error:
        _refuse(Problem(error.strerror or str(error), file=str(error.filename or "")))
    except MemoryError:
        _refuse(Problem("there is not enough memory for this input", "split it, or ask for less"))


def _refuse(*problems: Problem) -> None:
    output.complain(problems)
    sys.exit(_UNUSABLE_INPUT)


def application() -> typer.Typer:
    shoptwin = typer.Typer(
        cls=helping.Topics,
        callback=_shoptwin,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for topic, names in _COMMANDS.items():
        for name in names:
            module = import_module(f"scenarios.cli.commands.{name}{'_' * keyword.iskeyword(name)}")
            register = shoptwin.command(name, cls=helping.Command, rich_help_panel=topic)
            register(spelled_out(module.command))
    return shoptwin


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        output.show(f"shoptwin {version('shoptwin')}")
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
