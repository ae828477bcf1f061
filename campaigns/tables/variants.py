"""The groups of one table, compared as variants."""

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.evaluators import Options
from campaigns.presentation import Answer
from campaigns.tables.problems import quoted
from campaigns.tables.results import ResultsTable
from campaigns.tables.words import fold


def compare_groups(
    table: ResultsTable, options: Options, *, reference: str | None = None, at_stress: float | None = None
) -> Answer:
    """The reference is by default the file's first group."""
    from campaigns.evaluators.variants.answer import compare  # Like the evaluators, it is slow to load.
    from campaigns.evaluators.variants.given import Given

    if not (table.groups and table.grouping):
        raise InputError(
            Message("variants.no_groups", "Say which columns name the variants, and keep all their groups."),
            field="group_by",
        )
    if table.grouping.competing:
        raise InputError(
            Message(
                "variants.ways_to_fail",
                "The {column} says how specimens failed, so its groups are no variants.",
                column=table.grouping.label,
            ),
            field="group_by",
        )
    first = _named(reference, list(table.groups)) if reference else next(iter(table.groups))
    factors = table.grouping.factors
    variants = [Given(name, group.observations, factors.get(name, {})) for name, group in table.groups.items()]
    return compare(sorted(variants, key=lambda variant: variant.name != first), options, at_stress=at_stress)


def _named(reference: str, names: list[str]) -> str:
    def key(name: str) -> list[str]:
        return [fold(part.strip()) for part in name.split(",")]

    found = [name for name in names if name == reference] or [name for name in names if key(name) == key(reference)]
    if len(found) != 1:
        raise InputError(
            Message(
                "variants.unknown_reference",
                "There is no variant {name}; choose from {items}.",
                name=quoted(reference),
                items=Joined("; ", map(quoted, names)),
            ),
            field="reference",
        )
    return found[0]
