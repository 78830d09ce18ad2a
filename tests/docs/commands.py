"""What becomes of a line of shell in the manual."""

import re
import shlex
from importlib.util import find_spec

import typer

from scenarios.cli.main import application
from tests.cli import run

# Every search, trial and live run is cut short: a command that takes one of these options gets
# that value, unless the page gives a lower one.
SHORT = {"--seconds": 0.1, "--futures": 40, "--runs": 40, "--searches": 2, "--repeats": 2}
SHORT_WHEN_LIVE = SHORT | {"--for": 1}

# The lines that are not run, and why. Those of shoptwin are still parsed.
NOT_RUN = {
    r"(make|pip|pytest) ": "installs or tests the project itself",
    r"(sudo|sudoedit|journalctl|export) ": "sets up a computer",
    r"python -m benchmarks\.": "measures for minutes",
    r"dask |shoptwin .* --cluster ": "needs other computers",
    r"shoptwin .*(/dev/|COM\d)": "needs a board",
    r"shoptwin app\b": "serves until Ctrl-C",
    r"shoptwin (accept|dismiss) ": "needs open advice, which a search this short may not find",
}

COMMAND_LINE = typer.main.get_command(application())


def command_names():
    return COMMAND_LINE.list_commands(typer.Context(COMMAND_LINE))


def options_of(name):
    parameters = _command(name).params
    return {option for p in parameters for option in (*p.opts, *p.secondary_opts)}


def words_of(line):
    return shlex.split(line, comments=True)


def parse(words):
    """Raises unless the shoptwin command or the benchmark in these words, if any, is sound."""
    line = " ".join(words)
    if benchmark := re.match(r"python -m (benchmarks\.\w+)", line):
        assert find_spec(benchmark[1]), f"there is no {benchmark[1]}"
    elif shoptwin := re.match(r"shoptwin |.*/bin/shoptwin ", line):
        name, *arguments = words[len(shoptwin[0].split()) :]
        _command(name).make_context(name, arguments)


def is_run(words):
    return not any(re.match(pattern, " ".join(words)) for pattern in NOT_RUN)


def run_short(words, own_broker):
    """Runs a shoptwin command in this process. `own_broker()` stands in for the page's broker."""
    program, name, *arguments = words
    assert program == "shoptwin", "a line of another program must be listed in NOT_RUN"
    addresses = [word for word in arguments if "://" in word]
    assert all(word.startswith("mqtt://") for word in addresses), "only a broker has a stand-in"
    arguments = [own_broker() if word in addresses else word for word in arguments]
    is_live = addresses or name == "rehearse" or "--speed" in arguments
    for option, most in (SHORT_WHEN_LIVE if is_live else SHORT).items():
        if option in options_of(name) and _value_of(option, arguments) > most:
            arguments += [option, most]  # The last one counts.
    return run(name, *arguments)


def _command(name):
    command = COMMAND_LINE.get_command(typer.Context(COMMAND_LINE), name)
    assert command, f"there is no command {name}"
    return command


def _value_of(option, arguments):
    return float(arguments[arguments.index(option) + 1] if option in arguments else "inf")
