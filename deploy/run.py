#!/usr/bin/env python3
"""Run Runout from a checkout, with nothing installed but Python.

    python3 deploy/run.py serve --demo   any `runout` command, with its options
    python3 deploy/run.py test           the tests; further arguments go to pytest
    python3 deploy/run.py setup          only install, with the tools for tests and linting

The first use makes the folder .venv in the checkout and installs the pinned packages there.
"""

import hashlib
import os
import runpy
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

# An old Python has to read this whole file to get here, so it keeps to the syntax of 3.6.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"Runout needs Python 3.11 or newer, and {sys.executable} is {sys.version.split()[0]}. See python.org.")

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if os.name == "nt" else VENV / "bin" / "python"
PINS = ROOT / "deploy" / "requirements.txt"
TOOL_PINS = ROOT / "deploy" / "requirements-dev.txt"


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(f"{__doc__}`python3 deploy/run.py help` lists the commands of `runout`.")
        return 0
    command, options = arguments[0], arguments[1:]
    if sysconfig.get_platform() == "win-arm64":
        sys.exit(
            "Typst, which makes the reports, has no build for Python on ARM. Install the x64 Python; it runs here."
        )
    make_environment()
    spell_paths_in_ascii()
    install("packages", PINS, "--requirement", str(PINS))
    if command in ("test", "setup"):
        install("test and lint tools", TOOL_PINS, "--requirement", str(TOOL_PINS))
    install("runout command", ROOT / "pyproject.toml", "--editable", str(ROOT))
    if command == "setup":
        return 0
    if command != "test":
        return hand_over("campaigns", *(["--help"] if command == "help" else arguments))
    os.chdir(ROOT)
    # The tests do this themselves too, but by then Python and pytest have read their variables.
    runpy.run_path(str(ROOT / "tests" / "support" / "environment.py"))["isolate"]()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    os.environ["PYTEST_XDIST_AUTO_NUM_WORKERS"] = str(min(cores + 1, 5))  # A test often waits for a server.
    return hand_over("pytest", "--numprocesses=auto", "--dist=loadfile", "--no-loadscope-reorder", *options)


def make_environment() -> None:
    if PYTHON.exists() and any(PYTHON.parent.glob("pip*")):
        return
    print(f"Making a virtual environment in {VENV}", file=sys.stderr)
    options = [] if PYTHON.exists() else ["--clear"]  # The Python that an earlier one was made with may be gone.
    if subprocess.call([sys.executable, "-m", "venv", *options, str(VENV)], stdout=sys.stderr):
        sys.exit(
            "The virtual environment could not be made; the cause is above. "
            "On Debian and Ubuntu, install the package python3-venv, and run this again."
        )


def install(what: str, source: Path, *pip_arguments: str) -> None:
    """Unless it was done before, from the same file in the same place."""
    stamp = VENV / f"installed-{what.replace(' ', '-')}"
    state = hashlib.sha256(bytes(source) + source.read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == state:
        return
    print(f"Installing the {what}. This is done once, and needs the internet.", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile", "--disable-pip-version-check"]
    if subprocess.call([*pip, *pip_arguments], stdout=sys.stderr):
        sys.exit(
            f"The {what} could not be installed; the cause is above. Check the connection or the proxy "
            f"(HTTPS_PROXY), and run this again. To start afresh, delete {VENV}."
        )
    spell_paths_in_ascii()
    # Quicker than pip would: on all cores, and without the packages' own tests. A service cannot do it later.
    compiling = [str(PYTHON), "-m", "compileall", "-qq", "-j0", "-x", r"site-packages.*[/\\]tests[/\\]"]
    subprocess.call([*compiling, str(VENV / ("Lib" if os.name == "nt" else "lib"))], stderr=subprocess.DEVNULL)
    stamp.write_text(state)


def spell_paths_in_ascii() -> None:
    """Before 3.13, Python reads a .pth file in the locale's code page, and so loses a path with Müller in it."""
    for file in (*VENV.glob("Lib/site-packages/*runout*.pth"), *VENV.glob("lib/*/site-packages/*runout*.pth")):
        if not file.read_bytes().isascii():
            file.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", encoding="ascii")


def hand_over(module: str, *arguments: str) -> int:
    """Become that program, so that Ctrl+C and a service manager's signals reach it."""
    command = [str(PYTHON), "-P", "-m", module, *arguments]  # -P: no import from the working folder
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no exec. Its console tells the child as well.
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
