"""A time that a user gives as an option."""

from datetime import tzinfo

from twin.files import dates
from twin.problems import InputError, Problem


def option_moment(text: str, option: str, zone: tzinfo, order: str | None = None) -> int:
    """The Unix time. A bare date is that day's end for `--until`, and else its start."""
    try:
        moment = dates.instant(dates.moment(text, order), zone, end_of_day=option == "--until")
    except ValueError as error:
        raise InputError(Problem(f"{option}: {error}", "write it like 2027-03-15 06:00")) from None
    return round(moment.timestamp())
