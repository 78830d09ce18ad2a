"""Refusing parameters with which a method cannot work."""

from twin.problems import InputError, Problem


def at_least(least: int, **parameters: float) -> None:
    for name, value in parameters.items():
        if value < least:
            raise InputError(Problem(f"{name} is {value:g}", f"give {least} or more"))


def shares(**parameters: float) -> None:
    for name, value in parameters.items():
        if not 0 <= value <= 1:
            raise InputError(Problem(f"{name} is {value:g}", "give a number from 0 to 1"))
