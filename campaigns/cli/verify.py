"""`runout verify`: check the lab's live data, or an evidence archive. It exits 1 if anything was altered."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from analysis import InputError
from analysis.messages import all_of
from analysis.wording import exact
from campaigns.cli.site import add_demo_option, open_lab
from campaigns.history.checking import Alteration

MOST_PRINTED = 200


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", metavar="ARCHIVE", nargs="?", help="an evidence archive; it needs no database")
    parser.add_argument("--campaign", metavar="CODE", help="check one campaign and the lab's own records only")
    parser.add_argument(
        "--known-hash",
        metavar="HASH",
        action="append",
        default=[],
        help="an event's hash that was noted earlier, and must still be in the history; may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_demo_option(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    findings, lines, details = _archive(args) if args.archive else _live(args)
    if args.json:
        print(json.dumps({"intact": not findings, "findings": [asdict(f) for f in findings], **details}, indent=2))
    else:
        verdict = f"ALTERED: {_count(len(findings), 'finding')}." if findings else "Intact: nothing was altered."
        listed = [f"  {finding}" for finding in findings[:MOST_PRINTED]]
        more = [f"  and {len(findings) - MOST_PRINTED} more; --json lists all."] if findings[MOST_PRINTED:] else []
        print(*map(_printable, [verdict, *listed, *more, *lines]), sep="\n")
    return 1 if findings else 0


def _live(args: argparse.Namespace) -> tuple[Sequence[Alteration], list[str], dict[str, Any]]:
    open_lab(demo=args.demo)
    from campaigns.evidence.audit.verification import verify_campaign, verify_lab
    from campaigns.models import Campaign

    if args.campaign is None:
        found = verify_lab(known_hashes=args.known_hash)
    elif campaign := Campaign.objects.filter(code=args.campaign).only("pk").first():
        found = verify_campaign(campaign, known_hashes=args.known_hash)
    else:
        raise InputError(f"There is no campaign {args.campaign!r}. If there was one, verify the whole lab.")
    heads = [*found.heads, *found.seal_heads] if args.campaign else found.heads[:1]
    lines = [
        found.checked,
        *filter(None, [found.late_seals]),
        *(f"{h.label} ends at event {h.length}, hash {h.hash}" for h in heads if h.length),
    ]
    details = {name: value for name, value in asdict(found).items() if name != "findings"}
    return found.findings, [*lines, *_key(found.fingerprint)], details | {"checked_at": found.checked_at.isoformat()}


def _archive(args: argparse.Namespace) -> tuple[Sequence[Alteration], list[str], dict[str, Any]]:
    if args.campaign or args.known_hash:
        raise InputError("--campaign and --known-hash are for the live data, not for an archive.")
    from campaigns.evidence.archive.verification import verify_archive

    found = verify_archive(Path(args.archive))
    checked = all_of(
        [_count(found.events, "event"), _count(found.files, "file"), _count(found.signatures, "signature")]
    )
    lines = [
        f"Checked {found.campaign}, revision {found.revision}, {found.status}: {checked}.",
        *([f"Its history ends with the hash {found.head}"] if found.head else []),
        *(f"The history of {code} ends with the hash {head}" for code, head in found.heads.items()),
        *(() if found.findings else found.signed),
        *_key(found.fingerprint),
        "Compare it with the fingerprint that the lab gave you: anybody can sign with a key of their own.",
    ]
    names = ("campaign", "revision", "status", "head", "events", "files", "signatures", "signed", "fingerprint")
    details = {name: getattr(found, name) for name in names}
    return found.findings, lines, details | ({"heads": found.heads} if found.heads else {})


def _count(n: int, noun: str) -> str:
    return f"{exact(n)} {noun}{'s' * (n != 1)}"


def _key(fingerprint: str) -> list[str]:
    return [f"Fingerprint of the signing key: {fingerprint}"] if fingerprint else []


def _printable(line: str) -> str:
    """What is being checked may hold control characters, with which it could overwrite the verdict in a terminal."""
    return "".join(c if c.isprintable() or c == "\N{NO-BREAK SPACE}" else repr(c)[1:-1] for c in line)
