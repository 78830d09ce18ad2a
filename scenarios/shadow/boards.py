"""The standard board, which is assumed on every machine that the sensors table does not name."""

from twin.plant import Plant, Sensor


def sensors_of(plant: Plant) -> tuple[Sensor, ...]:
    """The plant's own sensors, and the standard ones of all other machines."""
    named = {sensor.machine for sensor in plant.sensors}
    taken = named | {sensor.board for sensor in plant.sensors}
    others = (machine for machine in plant.machines if machine not in taken)
    return (*plant.sensors, *(sensor for name in others for sensor in _standard(plant, name)))


def _standard(plant: Plant, machine: str) -> tuple[Sensor, ...]:
    row = plant.reliability.get(machine)
    seconds, skill = (row and row.service) or Sensor.task_seconds, row.skill if row else ""
    return (
        Sensor(machine, "current", "current", "A", running_above=4, idle_above=0.5, warn=100),
        Sensor(machine, "vibration", "vibration", task_seconds=seconds, skill=skill),
        Sensor(machine, "pieces", "pieces"),
    )
