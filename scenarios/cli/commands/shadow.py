"""`shoptwin shadow`: the service that follows the real plant."""

from typing import Annotated

from typer import Option

from scenarios.cli import options, shadowing
from scenarios.shadow.settings import Settings
from twin.clock import DAY, HOUR, MINUTE

_USUAL = Settings()


def command(
    *,
    plant_path: options.PlantPath,
    schedule: shadowing.SchedulePath,
    store: shadowing.StorePath,
    sources: Annotated[
        list[str],
        Option(
            "--source",
            metavar="URL",
            help="mqtt://HOST:PORT, a serial port or a recording. May be repeated.",
        ),
    ],
    seconds: shadowing.For,
    forecast_every: Annotated[
        float, Option(min=0.1, metavar="MINUTES", help="The longest time between two forecasts.")
    ] = _USUAL.forecast_every / MINUTE,
    advice: Annotated[bool, Option(help="Whether to look for better plans.")] = True,
    advise_every: Annotated[
        float, Option(min=0.1, metavar="HOURS", help="Look for a better plan at least so often.")
    ] = _USUAL.advise_every / HOUR,
    drift: Annotated[
        float, Option(min=0.1, metavar="HOURS", help="And when orders fall so much further behind.")
    ] = _USUAL.drift / HOUR,
    frozen: Annotated[
        float, Option(min=0, max=8760, metavar="HOURS", help="Move nothing that starts sooner.")
    ] = _USUAL.frozen / HOUR,
    search_seconds: Annotated[
        float, Option("--seconds", min=0.1, metavar="N", help="How long each search may take.")
    ] = _USUAL.search_seconds,
    iterations: Annotated[
        int | None, Option(min=1, metavar="N", help="Or count each search, so that it repeats.")
    ] = None,
    keep_days: Annotated[
        float, Option(min=0, metavar="DAYS", help="Thin frames that were stored so long ago.")
    ] = _USUAL.keep / DAY,
    speed: shadowing.PlayingSpeed,
    in_step: Annotated[
        bool, Option("--in-step", help="Let a recording wait for each forecast and advice.")
    ] = False,
    reading: options.TableReading,
    seed: options.Seed = 0,
    workers: Annotated[
        int, Option(metavar="N", min=1, max=1024, help="How many cores a search may use.")
    ] = 1,
    as_json: options.Json = False,
) -> None:
    """Follow the real plant, forecast, and offer better plans.

    It reads the plant's sensors and only advises: it never commands a machine. A broker's password
    comes from SHOPTWIN_MQTT_PASSWORD.
    """
    from scenarios.shadow.running import shadow
    from twin.files.plants import read_plant
    from twin.files.schedules import read_schedule

    plant = read_plant(plant_path)
    planned = read_schedule(schedule, plant, options.of_schedule(reading))
    settings = Settings(
        forecast_every=forecast_every * MINUTE,
        advising=advice,
        advise_every=advise_every * HOUR,
        drift=drift * HOUR,
        frozen=round(frozen * HOUR),
        search_seconds=search_seconds,
        search_iterations=iterations,
        seed=seed,
        workers=workers,
        keep=keep_days * DAY,
        in_step=in_step,
    )
    with shadowing.displaying(plant, store) as display:
        kept = shadow(
            plant,
            planned,
            store,
            sources,
            settings,
            seconds=seconds,
            speed=speed,
            reading=reading,
            on_note=display.note,
            on_round=display.redraw,
        )
    shadowing.report(kept, as_json=as_json)
