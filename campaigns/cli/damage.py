"""`runout damage SPECTRUM`: the life under a spectrum."""

import argparse
from dataclasses import fields
from typing import Any

from analysis import InputError
from analysis.messages import Message, sentences
from analysis.parts import STEELS
from analysis.parts.haigh import reversed_amplitude
from analysis.parts.reference import StressLife
from analysis.spectra.damage import FORMS
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.weakest_link.mean import mean_over_amplitude
from campaigns.calculators.spectra.life import TYPED_CURVE, Settings
from campaigns.calculators.spectra.life_summary import spectrum_life
from campaigns.cli.output import add_output_options, show
from campaigns.cli.spectrum_input import add_block_options, load_curve_tests, load_spectrum, ratio_of, to_amplitudes
from campaigns.cli.table_input import add_file_options, add_row_options, typed_number
from campaigns.evaluators.spectra.curve_tests import CurveTests, unit_factor
from campaigns.tables.choices import CONVENTIONS, Choices
from campaigns.tables.numbers import parse_typed
from campaigns.tables.units import find_unit, unit_named
from campaigns.tables.words import fold

STRESS_LIFE_STEELS = {name: steel for name, steel in STEELS.items() if isinstance(steel.curve, StressLife)}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="SPECTRUM", help="the blocks, such as relative_stress,count; - reads standard input")
    add("--peak", metavar="S", help="the largest amplitude, in the curve's unit (default: the spectrum's own)")
    add("--shape-only", action="store_true", help="scale a spectrum that is in another unit to --peak")
    add("--damage-sum", type=float, metavar="D", help="at failure, as `analyse gassner` measures it (default: 1)")
    add("--miner", choices=FORMS, help="the form to lead with (default: haibach, if the curve has a limit)")
    add("--sensitivity", type=float, metavar="M", help="converts the spectrum's means; without it they are ignored")
    add("--required-cycles", type=typed_number, metavar="N", help="also give the peak that this life allows")
    add = parser.add_argument_group("a typed curve").add_argument
    add("--fatigue-limit", type=float, metavar="S", help="amplitude at the knee")
    add("--exponent", type=float, metavar="K")
    add("--knee-cycles", type=typed_number, metavar="N")
    add("--unit", help="of the curve (default: MPa)")
    add("--steel", choices=list(STRESS_LIFE_STEELS), help="take the 63.2 %% curve of a published steel")
    add = parser.add_argument_group("a curve from tests, which gives a bound too").add_argument
    add("--curve-tests", metavar="FILE", help="results at constant amplitude")
    add("--runout-cycles", type=typed_number, metavar="N", help="their run-out limit")
    add("--levels-are", choices=CONVENTIONS, help="what their stress column holds, where its title does not say")
    add("--stress-ratio", type=float, metavar="R", help="of the tests, where the file does not say")
    add("--loading", choices=["constant"], help="they are at constant amplitude, whatever the file says")
    add("--probability", type=float, metavar="P", help="failure probability of the design life (default: 0.1)")
    add("--confidence", type=float, metavar="C", help="of its lower bound (default: 0.9)")
    reading = add_file_options(parser)
    add_row_options(reading)
    add_block_options(reading, means=True)
    add_output_options(parser, plot=True)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    names = [field.name for field in fields(Settings)]
    inputs = Inputs.of({name: getattr(args, name, None) for name in names})
    spectrum = load_spectrum(args.file, Choices.from_values(vars(args) | {"levels_are": None}))
    try:
        tests = _curve(args, inputs)
        if args.peak:
            inputs.values |= _peak(args.peak, inputs.values["unit"])
        answer = spectrum_life(spectrum, Settings(**inputs.values), tests)
    except InputError as error:
        if error.field not in (*names, "stress_ratio"):
            raise
        see = Message("cli.see_flag", "See {flag}.", flag=f"--{error.field.replace('_', '-')}")
        raise InputError(sentences(str(error), see), field=error.field) from None
    show(inputs.told_in(answer), args)


def _peak(text: str, of_curve: str) -> dict[str, Any]:
    """Such as 500 or "12 kN"."""
    unit, digits = find_unit(fold(text))
    if not unit:
        return {"peak": parse_typed(text)}
    return {"peak": parse_typed(digits) * unit.factor * unit_factor(unit.kept_as, of_curve, "peak")}


def _curve(args: argparse.Namespace, inputs: Inputs) -> CurveTests | None:
    """Puts the curve's unit among the inputs, and any typed curve in it."""
    unit = unit_named(args.unit or "MPa")
    inputs.values["unit"] = unit.kept_as
    if args.fatigue_limit:
        inputs.values["fatigue_limit"] *= unit.factor
    if steel := STRESS_LIFE_STEELS.get(args.steel):
        curve = {name: getattr(steel.curve, name) for name in TYPED_CURVE}
        told = Message("spectrum_life.steel", "The curve of {steel}, at which 63.2 % break.", steel=steel.name)
        inputs.supply(curve | {"unit": "MPa"}, told)
        inputs.caveats.append(told)
    if not args.curve_tests:
        return None
    reading = {name: getattr(args, name) for name in ("runout_cycles", "levels_are", "loading", "decimal")}
    tests, table = load_curve_tests(args.curve_tests, stress_unit=args.unit, **reading)
    inputs.values["unit"], ratio = table.unit, ratio_of(table, args.stress_ratio)
    if not table.convention:
        inputs.caveats.append(
            Message(
                "part_source.taken_as_amplitudes",
                "{campaign} does not say what its levels are. They are taken as amplitudes.",
                campaign=tests.name,
            )
        )
    factor = to_amplitudes(table, ratio)
    if args.sensitivity is not None:
        if ratio is None:
            lacking = Message(
                "part_source.needs_ratio",
                "{campaign} states no stress ratio, which is needed to allow for a mean stress.",
                campaign=tests.name,
            )
            raise InputError(lacking, field="stress_ratio")
        factor *= float(reversed_amplitude(1, mean_over_amplitude(ratio), args.sensitivity))
    return tests.times(factor)
