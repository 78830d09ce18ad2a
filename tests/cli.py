"""Runs a command line in this process."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from scenarios.cli.main import main

# For a command line in another process.
SHOPTWIN = (sys.executable, "-c", "from scenarios.cli.main import main; main()")


class Outcome(NamedTuple):
    code: int
    stdout: str
    stderr: str

    @property
    def json(self):
        assert self.stdout, f"exit {self.code}, nothing printed: {self.stderr}"
        return json.loads(self.stdout)


def run(*arguments):
    """`run("check", folder, "--json")`. An exception that would be a traceback is raised."""
    stdout, stderr, code = io.StringIO(), io.StringIO(), 0
    with redirect_stdout(stdout), redirect_stderr(stderr):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
    return Outcome(code, stdout.getvalue(), stderr.getvalue())
