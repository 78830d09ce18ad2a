"""Options that several commands share, and that reach them as one value.

A parameter annotated `Annotated[Value, Group(gather)]` stands for the parameters of `gather`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any, get_args

import typer


@dataclass(frozen=True)
class Group:
    gather: Callable[..., object]


def spelled_out(command: Callable[..., Any]) -> Callable[..., Any]:
    """The function as typer needs it, with a parameter for each option of its groups."""
    parameters: list[Parameter] = []
    gatherers = {}
    for name, parameter in signature(command).parameters.items():
        marks = get_args(parameter.annotation)
        if group := next((mark for mark in marks if isinstance(mark, Group)), None):
            gatherers[name] = spelled_out(group.gather)
            parameters += signature(gatherers[name]).parameters.values()
        else:
            parameters.append(parameter.replace(kind=Parameter.KEYWORD_ONLY))

    @wraps(command, updated=())
    def run(**given: object) -> object:
        # A range lets this one through, as it is neither below nor above anything.
        if any(isinstance(value, float) and math.isnan(value) for value in given.values()):
            raise typer.BadParameter("nan is not a number.")
        values = {
            name: gather(**{option: given.pop(option) for option in signature(gather).parameters})
            for name, gather in gatherers.items()
        }
        return command(**given, **values)

    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
