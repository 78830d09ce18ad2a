"""Headers that mean the same in every kind of log, since one export may serve as several."""

from collections.abc import Mapping, Sequence

MACHINE = (
    "machine_id machine_name machine_no resource work_center work_centre workstation station "
    "equipment equipment_id asset asset_id org_resource maschine arbeitsplatz"
)
START = "start_timestamp start_time started started_at begin actual_start from clock_in beginn von"
END = (
    "complete_timestamp end_timestamp end_time finish finished finish_time ended ended_at "
    "complete completed_at actual_end stop to until clock_out ende bis"
)
START_DATE = "date work_date day datum"
END_DATE = "finish_date completion_date"
DURATION = "minutes hours seconds elapsed dauer"


def roles_from(synonyms: dict[str, str]) -> dict[str, list[str]]:
    """Each role's other headers, the likeliest first. Case and punctuation need not match."""
    return {role: names.split() for role, names in synonyms.items()}


def every_header(roles: Mapping[str, Sequence[str]]) -> list[str]:
    return [header for role, names in roles.items() for header in (role, *names)]
