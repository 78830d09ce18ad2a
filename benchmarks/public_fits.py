"""`fit` on public lifetimes and stop logs, with no option, as Markdown tables.

python -m benchmarks.public_fits [FOLDER]
"""

import argparse
from pathlib import Path

from benchmarks.backtests import DATA, print_header, print_row
from twin.reliability.study import Study, fit

PUBLISHED = {
    "bearingcage": ("Bearing cages (Abernethy et al. 1983)", "2.0353, 11,792"),
    "fan": ("Fans (Nelson 1982)", "1.0584, 26,297"),
    "nist_8413": ("NIST e-Handbook of Statistical Methods", "1.7208, 606.53"),
}


def print_lifetimes(folder: Path) -> None:
    print_header("lifetimes", "published shape, scale", "`fit`")
    for name, (source, published) in PUBLISHED.items():
        law = fit(folder / f"{name}.csv").machines[0].weibull
        print_row(source, published, f"{law.shape.value:.4f}, {law.scale.value:,.5g}")


def print_stops(what: str, study: Study) -> None:
    print_header(what, "failures", "MTBF h", "shape", "MTTR min")
    for one in study.machines:
        figures = f"{one.failures:,}", f"{one.mtbf.value:.3g}", f"{one.weibull.shape.value:.2f}"
        print_row(one.machine, *figures, f"{one.mttr_min:.0f}" if one.mttr_min else "")
    print_header("fate", "rows", "why")
    for tally in study.log.account.tallies() if study.log else ():
        print_row(tally.fate, f"{tally.rows:,}", tally.reason)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=DATA)
    folder = parser.parse_args().folder
    print_lifetimes(folder / "lifetimes")
    print_stops("turbine", fit(folder / "downtime" / "turbine_events.csv"))
    print_stops("excavator", fit(folder / "downtime" / "excavators.csv"))


if __name__ == "__main__":
    main()
