"""Installs shoptwin as a stranger would, and runs `demo` and `app` from each install.

python -m benchmarks.installs PYTHON... [--only wheel|git]

Each interpreter gets two new environments outside the checkout, in a folder with spaces and
accents: one from a built wheel and one from a git URL. Both hold the last commit, with the newest
dependencies that pip finds. The app is opened in Chromium, so this needs the `dev` extra.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, sync_playwright

from tests.app_driver import Planner, free_port, wait_until
from tests.packages import packaged_files
from tests.places import ROOT

SCRIPTS = "Scripts" if os.name == "nt" else "bin"
PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")
# Nothing of the checkout, or of a cache, may help the install.
VARIABLES = {
    name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "NUMBA"))
} | {"STREAMLIT_SERVER_HEADLESS": "true"}


def run(*command: object, within: Path) -> subprocess.CompletedProcess[str]:
    words = [*map(str, command)]
    done = subprocess.run(
        words, cwd=within, env=VARIABLES, capture_output=True, encoding="utf-8", check=False
    )
    require(done.returncode == 0, f"{' '.join(words)} failed:\n{done.stderr}")
    return done


def require(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(otherwise)


def built_wheel(clone: Path) -> Path:
    run(sys.executable, *PIP, "wheel", "--no-deps", "--wheel-dir", "..", ".", within=clone)
    return next(clone.parent.glob("shoptwin-*.whl"))


def install(python: Path, source: object, folder: Path, expected: set[str]) -> Path:
    """The `shoptwin` command of a new environment."""
    run(python, "-m", "venv", "venv", within=folder)
    scripts = folder / "venv" / SCRIPTS
    # Python compiles the few modules that get used far sooner than pip would all of them.
    run(scripts / "python", *PIP, "install", "--no-compile", source, within=folder)
    packages = next((folder / "venv").glob("[Ll]ib/**/site-packages"))
    missing = sorted(name for name in expected if not (packages / name).is_file())
    require(not missing, f"The install lacks {', '.join(missing)}.")
    return scripts / "shoptwin"


def try_demo(shoptwin: Path, folder: Path, *options: object, compiles: bool) -> None:
    done = run(shoptwin, "demo", "--json", *options, within=folder)
    require(("Compiling" in done.stderr) == compiles, f"Of compiling, demo said:\n{done.stderr}")
    require("Warning" not in done.stderr, f"demo warned:\n{done.stderr}")
    for name in json.loads(done.stdout)["files"].values():
        require((folder / name).stat().st_size, f"{name} is empty.")


def try_app(shoptwin: Path, folder: Path, browser: Browser) -> None:
    """The first page has to show a plan and draw its chart."""
    port, log = free_port(), folder / "app.log"
    address, command = f"http://127.0.0.1:{port}", [shoptwin, "app", "--port", str(port)]
    with (
        log.open("wb") as file,
        subprocess.Popen(command, cwd=folder, env=VARIABLES, stdout=file, stderr=file) as server,
    ):
        try:
            # It names this address only if it has found the packaged settings.
            wait_until(lambda: server.poll() is not None or address in log.read_text("utf-8"))
            require(server.poll() is None, f"The app ended:\n{log.read_text('utf-8')}")
            planner = Planner(browser, address)
            planner.sees("A first draft")
            planner.page.locator(".main-svg").first.wait_for()
            planner.context.close()
        finally:
            server.terminate()
    require(not planner.faults, f"The page has faults: {planner.faults}")
    require("Traceback" not in log.read_text("utf-8"), log.read_text("utf-8"))


def row(python: Path, source: object, folder: Path, expected: set[str], browser: Browser) -> str:
    began = time.monotonic()
    shoptwin = install(python, source, folder, expected)
    installed = time.monotonic()
    try_demo(shoptwin, folder, compiles=True)
    compiled = time.monotonic()
    try_demo(shoptwin, folder, "--seconds", 1, compiles=False)
    try_app(shoptwin, folder, browser)
    return f"{installed - began:.0f} s | {compiled - installed:.0f} s | passed | passed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("pythons", nargs="+", metavar="PYTHON")
    parser.add_argument("--only", choices=["wheel", "git"])
    given = parser.parse_args()
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require(chromium, "This needs chromium on the PATH.")
    with TemporaryDirectory(prefix="Zakład São José ") as top, sync_playwright() as playwright:
        clone, browser = Path(top, "clone"), playwright.chromium.launch(executable_path=chromium)
        run("git", "clone", "--quiet", ROOT, clone, within=ROOT)
        sources = {"wheel": built_wheel(clone), "git": f"git+{clone.as_uri()}"}
        print("| Python | from | install | first demo | cached demo | app |\n" + "|---" * 6 + "|")
        for python in (Path(shutil.which(name) or name).absolute() for name in given.pythons):
            version = run(python, "--version", within=clone).stdout.split()[1]
            for kind in [given.only] if given.only else sources:
                with TemporaryDirectory(dir=top) as folder:
                    cells = row(python, sources[kind], Path(folder), packaged_files(clone), browser)
                print(f"| {version} | {kind} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
