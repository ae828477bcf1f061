"""deploy/run.py, in a stand-in checkout whose packages come from a folder, so that no network is needed."""

import os
import runpy
import shutil
import subprocess
import sys
import tomllib
from zipfile import ZipFile

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.servers import ROOT

BACKEND = """
import os, shutil

def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    return os.path.basename(shutil.copy("campaigns-1-py3-none-any.whl", wheel_directory))
"""
COMMAND = "import os, sys, pinned; print(pinned.VERSION, os.getcwd(), sys.argv[1:]); sys.exit(3)"
PLATFORMS = [("linux", "x86_64"), ("darwin", "x86_64"), ("win32", "ARM64")]


def applies(requirement, platform):
    known = dict(zip(("sys_platform", "platform_machine"), platform, strict=True))
    return not requirement.marker or requirement.marker.evaluate(known)


def write_wheel(folder, name, version, files):
    about = f"{name}-{version}.dist-info"
    with ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        for path, text in files.items():
            wheel.writestr(path, text)
        wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{about}/RECORD", "")


def test_it_installs_once_and_again_when_the_pins_change(tmp_path):
    checkout = tmp_path / "a checkout"
    (checkout / "deploy").mkdir(parents=True)
    script, pins = shutil.copy(ROOT / "deploy" / "run.py", checkout / "deploy"), checkout / "deploy/requirements.txt"
    (checkout / "backend.py").write_text(BACKEND)
    build = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]'
    (checkout / "pyproject.toml").write_text(build)
    write_wheel(checkout, "campaigns", 1, {"campaigns/__main__.py": COMMAND})
    for version in (1, 2):
        write_wheel(tmp_path, "pinned", version, {"pinned.py": f"VERSION = {version}"})
    (tmp_path / "pinned.py").write_text("VERSION = 'from the working folder'")

    def run(pin):
        pins.write_text(pin)
        offline = {**os.environ, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": tmp_path.as_uri()}
        command = [sys.executable, script, "backup", "two words"]
        return subprocess.run(command, cwd=tmp_path, env=offline, capture_output=True, text=True)

    first, second = run("pinned==1"), run("pinned==1")
    assert (first.returncode, first.stdout) == (3, f"1 {tmp_path} ['backup', 'two words']\n"), first.stderr
    assert (second.stdout, second.stderr) == (first.stdout, "")
    for failed in (run("pinned==9"), run("pinned==9")):
        assert (failed.returncode, failed.stdout, "could not be installed" in failed.stderr) == (1, "", True)
    assert run("pinned==2").stdout.startswith("2 ")


def test_the_pins_satisfy_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras, pins = project["optional-dependencies"], []
    for name, wanted in (("", project["dependencies"]), ("-dev", extras["test"] + extras["lint"])):
        pins += map(Requirement, (ROOT / "deploy" / f"requirements{name}.txt").read_text().splitlines())
        for need in map(Requirement, wanted):
            found = [pin for pin in pins if canonicalize_name(pin.name) == canonicalize_name(need.name)]
            assert found, f"{need} has no pin"
            for platform in PLATFORMS:
                if applies(need, platform):
                    (pin,) = (pin for pin in found if applies(pin, platform))
                    assert str(pin.specifier).removeprefix("==") in need.specifier, need


def test_no_platform_is_asked_for_a_wheel_that_it_lacks():
    """By the files of each release: cryptography has none for Intel Macs after 48, nor these for Windows on ARM."""
    pins = list(map(Requirement, (ROOT / "deploy" / "requirements.txt").read_text().splitlines()))
    _, intel_mac, windows_arm = ({p.name: str(p.specifier) for p in pins if applies(p, on)} for on in PLATFORMS)
    assert intel_mac["cryptography"].startswith("==48.")
    assert {"psycopg", "psycopg-binary", "pyarrow"} & set(windows_arm) == {"psycopg"}


def test_a_checkout_under_a_name_with_an_umlaut_is_found_in_any_code_page(tmp_path):
    checkout = tmp_path / "Müller Ádám"
    (checkout / "deploy").mkdir(parents=True)
    (checkout / "found.py").touch()
    launcher = runpy.run_path(shutil.copy(ROOT / "deploy" / "run.py", checkout / "deploy"))
    packages = checkout / ".venv" / "Lib" / "site-packages"
    packages.mkdir(parents=True)
    (packages / "_editable_impl_runout.pth").write_text(str(checkout), encoding="utf-8")
    launcher["spell_paths_in_ascii"]()
    as_windows_reads_it = (packages / "_editable_impl_runout.pth").read_text(encoding="cp1252")
    subprocess.run([sys.executable, "-c", f"{as_windows_reads_it}import found"], check=True)
