"""The forecast in one line."""

from collections.abc import Sequence
from typing import Any

from analysis.messages import Message, Plural, all_of, sentences

MOST_NAMED = 3


def _late(codes: Sequence[str]) -> str:
    if len(codes) > MOST_NAMED:
        return Plural(
            "forecast.many_late",
            "{n} campaign will probably be late.",
            "{n} campaigns will probably be late.",
            len(codes),
        )
    return Plural(
        "forecast.late",
        "{codes} will probably be late.",
        "{codes} will probably be late.",
        len(codes),
        codes=all_of(codes),
    )


def _at_risk(codes: Sequence[str]) -> str:
    if len(codes) > MOST_NAMED:
        return Plural("forecast.many_at_risk", "{n} campaign may be late.", "{n} campaigns may be late.", len(codes))
    return Plural("forecast.at_risk", "{codes} may be late.", "{codes} may be late.", len(codes), codes=all_of(codes))


def headline(rows: Sequence[dict[str, Any]]) -> str:
    late, at_risk = ([row["code"] for row in rows if row["verdict"] == verdict] for verdict in ("late", "at_risk"))
    told = [words(codes) for codes, words in ((late, _late), (at_risk, _at_risk)) if codes]
    if unknown := sum(row["verdict"] == "unknown" for row in rows):
        told.append(
            Plural(
                "forecast.unknown",
                "No end can be told for {n} campaign.",
                "No end can be told for {n} campaigns.",
                unknown,
            )
        )
    if short := sum(bool(row["lacks_specimens"]) for row in rows):
        told.append(
            Plural(
                "forecast.short", "{n} campaign is short of specimens.", "{n} campaigns are short of specimens.", short
            )
        )
    if told:
        return sentences(*told)
    if any(row["due_on"] for row in rows):
        return Message("forecast.on_time", "Every campaign with a due date should be ready in time.")
    return (
        Message("forecast.no_due_dates", "No campaign has a due date yet.")
        if rows
        else Message("forecast.none_running", "No campaign is running.")
    )
