"""`runout language CODE`: begin or check the lab's own translation."""

import argparse

from campaigns.base.home import data_folder
from campaigns.cli.output import write_file
from campaigns.presentation import lab_catalogues
from campaigns.presentation.translations import is_translated


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help="such as de, fr or pt_BR")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    path = lab_catalogues.file_for(args.code, data_folder())
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        write_file(path, lab_catalogues.first_version(args.code))
        print(f"Edit {path} with a .po editor. Then run this again to check it, and restart Runout.")
        return 0
    catalogue, faults = lab_catalogues.checked(path)
    sound = sum(map(is_translated, catalogue)) - len(faults)
    print(*faults, f"{path}: {sound} of its {len(catalogue)} texts are used from the next start.", sep="\n")
    return 1 if faults else 0
