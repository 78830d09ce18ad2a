"""A stop log, as maintenance systems export it, read into each machine's merged stops."""

from twin.logs.stops.log import HEADERS, ROLES, StopLog, StopRules, Stops, read_stops, stops_in

__all__ = ["HEADERS", "ROLES", "StopLog", "StopRules", "Stops", "read_stops", "stops_in"]
