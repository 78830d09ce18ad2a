"""`shoptwin accept`: take a shadow's advice."""

from scenarios.cli import options, shadowing


def command(
    number: shadowing.AdviceNumber,
    store: shadowing.StorePath,
    as_json: options.Json = False,
) -> None:
    """Make a shadow's advice the active plan."""
    from scenarios.shadow.desk import accept

    taken = accept(store, number)
    shadowing.confirm(f"Advice {number} is the active plan", taken=taken, as_json=as_json)
