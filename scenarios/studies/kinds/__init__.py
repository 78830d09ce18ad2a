"""What rows cannot say, by the name of its table in a scenario file.

To add a kind of change, write its module and a line here.
"""

from scenarios.studies.kinds import breakdowns, demand, maintenance_policy, new_machines, overtime

KINDS = {
    "new_machines": new_machines.KIND,
    "overtime": overtime.KIND,
    "demand": demand.KIND,
    "breakdowns": breakdowns.KIND,
    "maintenance_policy": maintenance_policy.KIND,
}
