"""`runout watch FOLDER`: on a rig's PC, follow its logs and report them. It needs no database."""

import argparse
import errno
import os
import stat
import time
from contextlib import suppress
from pathlib import Path

from analysis import InputError
from campaigns.riglogs.watching.folder import PATTERNS, Folder
from campaigns.riglogs.watching.site import HttpSite
from campaigns.riglogs.watching.watcher import Watcher

_NO_NETWORK_PATH = (53, 67)
"""Windows's errors for a server or a share that does not answer, which Python gives as a missing file."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="where the machine writes; subfolders count too")
    parser.add_argument("--rig", required=True, metavar="NAME", help="the rig's name in Runout")
    parser.add_argument("--url", required=True, help="the site's address")
    parser.add_argument("--token", help="the rig's token; better set in RUNOUT_TOKEN, where others cannot see it")
    parser.add_argument(
        "--station", type=int, metavar="N", help="on a rig with several: the one that writes these logs"
    )
    names = " ".join(PATTERNS)
    parser.add_argument("--pattern", action="append", metavar="P", help=f"the logs' names; default: {names}")
    parser.add_argument("--every", type=float, default=10, metavar="SECONDS", help="between reports; default 10")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    if _is_mistyped(args.folder):
        raise InputError(f"There is no folder {args.folder}.")
    if not 0.1 <= args.every <= 60:
        raise InputError("--every takes 0.1 to 60 seconds. With longer gaps the rig would pass for silent.")
    site = HttpSite(args.url, (args.token or os.environ.get("RUNOUT_TOKEN", "")).strip())
    watcher = Watcher(Folder(args.folder, args.pattern or PATTERNS), site, rig=args.rig, station=args.station, say=_say)
    _say(f"Watching {args.folder}. Stop with Ctrl+C.")
    with suppress(KeyboardInterrupt):
        while True:
            watcher.look()
            time.sleep(args.every)


def _is_mistyped(folder: Path) -> bool:
    """A share that is down or locked, as it may be when the PC starts, is waited for."""
    try:
        return not stat.S_ISDIR(folder.stat().st_mode)
    except OSError as error:
        missing = error.errno in (errno.ENOENT, errno.ENOTDIR, errno.ENAMETOOLONG)
        return missing and getattr(error, "winerror", None) not in _NO_NETWORK_PATH


def _say(line: str) -> None:
    print(time.strftime("%Y-%m-%d %H:%M:%S"), line, flush=True)
