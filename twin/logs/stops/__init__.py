"""A stop log, as maintenance systems export it, read into each machine's merged stops."""

from twin.logs.stops.choice import read_renames
from twin.logs.stops.log import ROLES, StopLog, StopRules, Stops, read_stops, stops_in

__all__ = ["ROLES", "StopLog", "StopRules", "Stops", "read_renames", "read_stops", "stops_in"]
