"""`shoptwin dismiss`: turn down a shadow's advice."""

from scenarios.cli import options, shadowing


def command(
    number: shadowing.AdviceNumber,
    store: shadowing.StorePath,
    as_json: options.Json = False,
) -> None:
    """Turn down a shadow's advice, and keep the active plan."""
    from scenarios.shadow.desk import dismiss

    taken = dismiss(store, number)
    shadowing.confirm(f"Advice {number} is dismissed", taken=taken, as_json=as_json)
