"""`runout weakest-link`."""

import argparse
from dataclasses import fields
from typing import Any

from analysis import InputError
from analysis.messages import Joined, Message, sentences
from analysis.parts import STEELS
from analysis.parts.reference import Quantity
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.weakest_link import (
    PART_TABLE,
    LifeSettings,
    PartTable,
    read_part_table,
    read_tests,
    supply_fitted_curve,
    weakest_link,
    weibull_classic,
)
from campaigns.calculators.parts.weakest_link.mesh import MESH_UNITS
from campaigns.calculators.parts.weakest_link.mesh_fields import MESH_QUANTITIES
from campaigns.cli.output import add_output_options, show
from campaigns.cli.table_input import add_file_options, naming_flags
from campaigns.presentation import Answer
from campaigns.tables.files import read_bytes

NUMBERS = {
    "the part": {
        "probability": "failure probability, as a share (default: 0.05)",
        "at_cycles": "also give the failure probability at this life",
        "symmetry": "how many such models make the part (default: 1)",
        "load_factor": "multiplies every amplitude (default: 1)",
        "nominal_stress": "in MPa, at which the table was calculated",
        "confidence": "of the life's lower bound (default: 0.9)",
    },
    "mean stress": {
        "sensitivity": "M, as `runout analyse mean-stress` measures it",
        "stress_ratio": "R of the load, where the table has no means or load steps",
    },
    "reference specimen (each value overrides that of --steel)": {
        "reference_area": "A0, in mm2",
        "reference_volume": "V0, in mm3, for a table of volumes",
        "p": "quality parameter; without it, it is fitted to --tests",
        "runout_cycles": "a patch with a longer reference life adds no risk",
    },
    "stress-life curve at 63.2 per cent": {
        "fatigue_limit": "amplitude at the knee, in MPa",
        "exponent": "m",
        "knee_cycles": "cycles at the knee",
    },
    "strain-life curve at 63.2 per cent": {
        "strength_coefficient": "sigma'_f, in MPa",
        "strength_exponent": "b",
        "ductility_coefficient": "epsilon'_f",
        "ductility_exponent": "c",
    },
    "cyclic stress-strain curve": {
        "modulus": "E, in MPa",
        "hardening_coefficient": "K', in MPa",
        "hardening_exponent": "n'",
    },
    "Weibull's classic form, in place of a curve and p": {
        "weibull_scale": "sigma_u, in MPa",
        "weibull_shape": "m",
        "weibull_threshold": "sigma_0, in MPa (default: 0)",
    },
}
CLASSIC = ("weibull_scale", "weibull_shape", "weibull_threshold")
SHARED = ("reference_area", "reference_volume", "probability", "symmetry", "load_factor", "sensitivity", "stress_ratio")
OF_MESH = ("mesh_field", "mesh_quantity", "mesh_units", "cut_planes")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="the patches, such as area,stress, or a .vtu mesh; - reads standard input"
    )
    parser.add_argument("--steel", choices=list(STEELS), help="take the curve, A0 and p of a published steel")
    parser.add_argument(
        "--curve-tests",
        metavar="FILE",
        help="results of smooth specimens, for the curve, p and a lower bound; with strains they need --modulus",
    )
    parser.add_argument("--tests", metavar="FILE", help="results (stress,cycles,outcome) to fit p to and compare with")
    parser.add_argument("--tests-of", choices=["part", "specimens"], help="what was tested (default: part)")
    for title, values in NUMBERS.items():
        group = parser.add_argument_group(title)
        for name, meaning in values.items():
            group.add_argument(_flag(name), type=float, metavar="X", help=meaning)
    mesh = parser.add_argument_group("a result mesh")
    mesh.add_argument("--mesh-field", metavar="NAME", help="the result to use; A,B are the load steps of one cycle")
    mesh.add_argument("--mesh-quantity", choices=list(MESH_QUANTITIES), help="what it holds, if its name does not say")
    mesh.add_argument("--mesh-units", choices=list(MESH_UNITS), help="of length and stress (default: mm-MPa)")
    mesh.add_argument("--cut-planes", metavar="x=0,y=0", help="planes of symmetry, load or support: no real surface")
    add_file_options(parser)
    add_output_options(parser, plot=True)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    names = [*(field.name for field in fields(LifeSettings)), *CLASSIC, "tests", "curve_tests"]
    given = {name: value for name in names if (value := getattr(args, name)) is not None}
    try:
        answer = _classic(args, given) if given.keys() & CLASSIC else _life(args, given)
    except InputError as error:
        if error.field not in (*names, "mesh_units", "cut_planes"):
            raise
        raise InputError(
            sentences(str(error), Message("cli.see_flag", "See {flag}.", flag=_flag(error.field))), field=error.field
        ) from error
    show(answer, args)


def _life(args: argparse.Namespace, given: dict[str, Any]) -> Answer:
    tests_file, curve_file = given.pop("tests", None), given.pop("curve_tests", None)
    inputs, curve_tests = Inputs(given), None
    if curve_file:
        curve_tests = supply_fitted_curve(inputs, read_tests(read_bytes(curve_file), "curve_tests"), curve_file)
    settings = LifeSettings(**inputs.values)
    table = _table(args, settings.curve().quantity)
    tests = read_tests(read_bytes(tests_file)) if tests_file else ()
    answer = weakest_link(table, settings, tests=tests, curve_tests=curve_tests)
    return inputs.told_in(answer) if curve_tests else answer


def _classic(args: argparse.Namespace, given: dict[str, Any]) -> Answer:
    if unused := [_flag(name) for name in given if name not in (*CLASSIC, *SHARED)]:
        raise InputError(
            Message("cli.classic_unused", "Weibull's classic form has no use for {flags}.", flags=Joined(", ", unused))
        )
    if not given.keys() >= {"weibull_scale", "weibull_shape"}:
        raise InputError(
            Message("cli.classic_incomplete", "Weibull's classic form needs both --weibull-scale and --weibull-shape.")
        )
    return weibull_classic(_table(args, "stress"), **{name.removeprefix("weibull_"): v for name, v in given.items()})


def _table(args: argparse.Namespace, quantity: Quantity) -> PartTable:
    with naming_flags():
        return read_part_table(
            read_bytes(args.file, PART_TABLE),
            measure="volume" if args.reference_volume else "area",
            quantity=quantity,
            decimal=args.decimal,
            encoding=args.encoding,
            separator=args.separator,
            sheet=args.sheet,
            **{name: getattr(args, name) for name in OF_MESH},
        )


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
