"""`runout notch`."""

import argparse

from campaigns.calculators.parts.notch import notch_factors
from campaigns.cli.output import add_output_options, show

VALUES = {
    "alpha": "stress concentration factor: elastic peak over nominal stress",
    "gradient": "stress gradient over the peak stress, in 1/mm",
    "radius": "notch radius, in mm",
    "slip_layer": "S_G in mm, for Siebel-Stieler",
    "yield_strength": "Re of a steel in MPa, to estimate S_G from",
    "neuber_length": "Neuber's a, in mm",
    "heywood_length": "Heywood's a, in mm",
    "smooth_limit": "fatigue limit of smooth specimens, in MPa",
    "notched_limit": "fatigue limit of notched specimens at the same probability, in nominal MPa",
    "second_alpha": "of a second design, to test the two for equivalence",
    "second_gradient": "of the second design",
    "second_radius": "of the second design (default: the first's)",
    "tolerance": "of the equivalence, as a share (default: 0.01)",
    "confidence": "of the two limits' intervals, and so of the measured beta's (default: 0.9)",
}
INTERVALS = ("smooth_interval", "notched_interval")


def configure(parser: argparse.ArgumentParser) -> None:
    for name, meaning in VALUES.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="X", help=meaning)
    for name in INTERVALS:
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(flag, type=float, nargs=2, metavar=("LOW", "HIGH"), help="two-sided, of that limit, in MPa")
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    given = {name: value for name in (*VALUES, *INTERVALS) if (value := getattr(args, name)) is not None}
    show(notch_factors(**given), args)
