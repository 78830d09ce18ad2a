"""Refusing parameters with which a method cannot work."""

from twin.problems import InputError, Problem

_MOST = 10_000  # of anything that takes room


def counts(least: int, **parameters: float) -> None:
    for name, value in parameters.items():
        if not least <= value <= _MOST:
            raise InputError(Problem(f"{name} is {value:g}", f"give {least} to {_MOST:,}"))


def shares(**parameters: float) -> None:
    for name, value in parameters.items():
        if not 0 <= value <= 1:
            raise InputError(Problem(f"{name} is {value:g}", "give a number from 0 to 1"))
