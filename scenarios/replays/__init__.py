"""Playing a stop log against schedules, and finding what a warning of its stops would be worth."""

from scenarios.replays.replaying import Replay, replay
from scenarios.replays.warning import Experiment

__all__ = ["Experiment", "Replay", "replay"]
