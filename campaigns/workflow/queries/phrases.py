"""What notes, findings and reports say alike."""

from analysis.messages import Message, Plural


def listed_tests(listed: str, how_many: int) -> str:
    return Plural("finding.tests", "test {listed}", "tests {listed}", how_many, listed=listed)


def departed_in(named: str) -> str:
    return Message("finding.departure", "The operator departed from the advised level in {tests}.", tests=named)


def changed_from(what: str, old: str, new: str) -> str:
    return Message("finding.changed_from", "{what} from {old} to {new}", what=what, old=old, new=new)
