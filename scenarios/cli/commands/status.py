"""`shoptwin status`: where a shadowed shop stands."""

from scenarios.cli import options, output, shadowing


def command(store: shadowing.StorePath, as_json: options.Json = False) -> None:
    """Show a shadow's machines, orders in danger, alerts and advice."""
    from rich.console import Console

    from scenarios.shadow.screen import screen, status_json
    from scenarios.shadow.view import status

    found = status(store)
    if as_json:
        output.show(output.to_json(status_json(found)))
    else:
        console = Console()
        console.width = console.width if console.is_terminal else 120
        console.print(screen(found))
