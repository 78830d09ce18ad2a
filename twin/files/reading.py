"""What a user can say about a file, where the file cannot say it for itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo, available_timezones

from twin.problems import InputError, Problem, did_you_mean

_CHOICES = {"date_order": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma")}


@dataclass(frozen=True)
class Reading:
    """How to read a table. Whatever is left out is worked out from the file."""

    timezone: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # the header for a role
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    in_settings: bool = False  # whether users give these in a plant's settings, not as options

    def __post_init__(self) -> None:
        for key, choices in _CHOICES.items():
            if (value := getattr(self, key)) and value not in choices:
                raise InputError(Problem(f"{value!r} is unknown", self.how_to_give(key, *choices)))
        if self.timezone:
            zone_named(self.timezone)
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            advice = self.how_to_give("encoding", "utf-8", "cp1252", "cp1250")
            raise InputError(Problem(f"there is no encoding {self.encoding!r}", advice)) from None

    @property
    def zone(self) -> ZoneInfo:
        """The zone of times that carry no offset: UTC, unless one was named."""
        return zone_named(self.timezone or "UTC")

    def how_to_give(self, key: str, *values: str) -> str:
        """Advice on settling one of these fields."""
        if self.in_settings:
            choices = " or ".join(f'"{value}"' for value in values)
            return f"set {key} = {choices} in plant.toml or on the plant sheet"
        return "give " + " or ".join(f"--{key.replace('_', '-')} {value}" for value in values)


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        advice = did_you_mean(name, sorted(available_timezones()), "name one like Europe/Warsaw")
        raise InputError(Problem(f"there is no time zone {name!r}", advice)) from None
