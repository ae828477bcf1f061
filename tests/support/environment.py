"""The environment that the tests run in. Of the user's variables, only those that find the machine's things get in.

deploy/run.py reads this file before pytest starts, with a bare Python, so it imports only the standard library.
"""

import os

MACHINE = {
    *("PATH", "HOME", "USER", "LOGNAME", "TERM", "TMPDIR", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"),
    *("SYSTEMROOT", "SYSTEMDRIVE", "WINDIR", "COMSPEC", "PATHEXT", "TEMP", "TMP", "PROCESSOR_ARCHITECTURE"),
    *("USERNAME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "PROGRAMDATA", "PROGRAMFILES"),
}
MADE_FOR_THE_TESTS = ("RUNOUT_TEST_", "RUNOUT_CHROMIUM", "RUNOUT_SCREENSHOTS", "PYTEST_XDIST_", "PYTEST_VERSION")
FIXED = {
    "NO_PROXY": "*",  # Windows and macOS name a proxy outside the environment too.
    "NETRC": os.devnull,
    "PIP_CONFIG_FILE": os.devnull,
    "OMP_NUM_THREADS": "1",  # The test processes use every core already.
    "OPENBLAS_NUM_THREADS": "1",
}


def for_tests(variables):
    kept = {name: value for name, value in variables.items() if name in MACHINE or name.startswith(MADE_FOR_THE_TESTS)}
    return kept | FIXED


def isolate():
    """For this process, and so for all that it starts."""
    wanted = for_tests(os.environ)
    for name in os.environ.keys() - wanted.keys():
        del os.environ[name]
    os.environ.update(wanted)
