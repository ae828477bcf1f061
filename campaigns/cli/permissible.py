"""`runout permissible`."""

import argparse

from campaigns.calculators.parts.permissible import permissible_root_stress
from campaigns.cli.output import add_output_options, show

REQUIRED = {
    "strength": "endurance strength at 1 %% failure probability, as local root stress in MPa",
    "safety_factor": "S_Fmin",
}
OPTIONAL = {
    "exponent": "m_F of the finite-life line",
    "static_strength": "on the basis of --strength, in place of --exponent",
    "at_cycles": "a limited life to give the permissible stress for",
    "notch_sensitivity": "Y_deltarelT (default: 1)",
    "roughness": "Y_RrelT (default: 1)",
    "size": "Y_X (default: 1)",
    "stress_correction": "Y_ST (default: 2)",
    "static_cycles": "N_s, up to which the static value holds (default: 1e4)",
    "endurance_cycles": "where unlimited life begins (default: 3e6)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    for name, meaning in (REQUIRED | OPTIONAL).items():
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(flag, type=float, required=name in REQUIRED, metavar="X", help=meaning)
    parser.add_argument("--basis-over-correction", action="store_true", help="--strength is root stress over Y_ST")
    add_output_options(parser, plot=True)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    given = {name: value for name in REQUIRED | OPTIONAL if (value := getattr(args, name)) is not None}
    show(permissible_root_stress(**given, basis_over_correction=args.basis_over_correction), args)
