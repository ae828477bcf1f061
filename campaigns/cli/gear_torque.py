"""`runout gear-torque`."""

import argparse

from analysis.gears import GearPair
from campaigns.calculators.parts.gear_torque import gear_torque
from campaigns.cli.output import add_output_options, show


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--module", type=float, required=True, metavar="MM")
    add("--teeth", type=int, nargs=2, required=True, metavar=("Z1", "Z2"), help="the tested gear first")
    add("--shifts", type=float, nargs=2, required=True, metavar=("X1", "X2"), help="profile shifts, in modules")
    add("--width", type=float, required=True, metavar="MM", help="face width")
    add("--centre-distance", type=float, required=True, metavar="MM")
    add("--stress", type=float, required=True, metavar="MPA", help="local root stress of the first gear")
    add("--tips", type=float, nargs=2, metavar=("D1", "D2"), help="tip diameters in mm (default: d + 2m(1 + x))")
    add("--root-radius", type=float, default=0.38, metavar="R", help="of the rack, in modules (default: 0.38)")
    add("--dedendum", type=float, default=1.25, metavar="H", help="of the rack, in modules (default: 1.25)")
    add("--pressure-angle", type=float, default=20, metavar="DEGREES", help="default: 20")
    add("--y-f", type=float, help="use this form factor")
    add("--y-s", type=float, help="use this stress correction factor")
    add("--basis-over-correction", action="store_true", help="--stress is the root stress over Y_ST")
    add("--stress-correction", type=float, default=2.0, metavar="Y_ST", help="default: 2")
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    pair = GearPair(
        module=args.module,
        teeth=args.teeth,
        shifts=args.shifts,
        width=args.width,
        centre_distance=args.centre_distance,
        tips=args.tips,
        root_radius=args.root_radius,
        dedendum=args.dedendum,
        pressure_angle=args.pressure_angle,
    )
    answer = gear_torque(
        pair,
        args.stress,
        y_f=args.y_f,
        y_s=args.y_s,
        basis_over_correction=args.basis_over_correction,
        stress_correction=args.stress_correction,
    )
    show(answer, args)
