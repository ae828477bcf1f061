"""`runout notch`."""

import argparse

from campaigns.calculators.parts.notch import notch_factors
from campaigns.cli.output import add_output_options, show

VALUES = {
    "alpha": "stress concentration factor: elastic peak over nominal stress",
    "gradient": "stress gradient over the peak stress, in 1/mm",
    "radius": "notch radius, in mm",
    "slip_layer": "S_G in mm, for Siebel-Stieler",
    "neuber_length": "Neuber's a, in mm",
    "heywood_length": "Heywood's a, in mm",
    "smooth_limit": "fatigue limit of smooth specimens, in MPa",
    "notched_limit": "fatigue limit of notched specimens at the same probability, in nominal MPa",
    "second_alpha": "of a second design, to test the two for equivalence",
    "second_gradient": "of the second design",
    "second_radius": "of the second design (default: the first's)",
    "tolerance": "of the equivalence, as a share (default: 0.01)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    for name, meaning in VALUES.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="X", help=meaning)
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    show(notch_factors(**{name: value for name in VALUES if (value := getattr(args, name)) is not None}), args)
