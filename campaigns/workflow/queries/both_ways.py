"""What the answer would be without a correction or an amendment.

Each such answer costs an evaluation, so it is kept in the cache. The worker works them out before it stores the
evaluation itself, and a page only reads them. A signature does not trust the cache; see `forget_other_ways`.
"""

import contextlib
import hashlib
import json
import logging
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.db import Error

from analysis import InputError, NotEstimable, __version__
from analysis.messages import Message
from analysis.plain import plain
from analysis.stored_messages import restore_messages, with_messages
from campaigns.base.cache import cache_folder, write_to_cache
from campaigns.evaluators.gist import Gist, Move, gist_of
from campaigns.models import Campaign, Evaluation, Project
from campaigns.workflow.jobs.work import observations_of
from campaigns.workflow.rules import can_recompute, evaluate_with, todays_versions

logger = logging.getLogger(__name__)

_MOST_KEPT = 200


@dataclass(frozen=True)
class BothWays:
    campaign: Campaign
    evaluation: Evaluation | None

    def without(
        self,
        *,
        results: Mapping[int, int] | None = None,
        options: Mapping[str, Any] | None = None,
        method: str | None = None,
    ) -> Move | None:
        """With earlier `results` in place of those with these ids, or with other `options` or another `method`.

        None unless the evaluation is finished and rests on those results. An outdated one has only the cache.
        """
        evaluation, results = self.evaluation, results or {}
        if not (evaluation and evaluation.headline and set(results) <= set(evaluation.result_ids)):
            return None
        used = evaluation.options if options is None else options
        before = self._gist(evaluation, method or evaluation.method, used, results)
        # Both by one version, or its change would pass for that of the records.
        now = (
            gist_of(evaluation.headline, evaluation.numbers or {})
            if can_recompute(evaluation)
            else self._gist(evaluation, evaluation.method, evaluation.options, {})
        )
        return Move(before, now) if before and now else None

    def _gist(
        self, evaluation: Evaluation, method: str, options: Mapping[str, Any], results: Mapping[int, int]
    ) -> Gist | None:
        def work() -> Gist:
            answer = evaluate_with(method, observations_of(evaluation, results, options), options)
            return gist_of(answer.summary.headline, plain(answer.numbers))

        versions = todays_versions("", method, options)
        question = [evaluation.created_at, evaluation.result_ids, sorted(results.items()), method, versions, options]
        return remembered(self.campaign, question, work if evaluation.version >= self.campaign.version else None)


def remembered(owner: Campaign | Project, question: Any, work: Callable[[], Gist] | None) -> Gist | None:
    """`question` holds all that the answer depends on."""
    key = hashlib.sha256(json.dumps([__version__, question], sort_keys=True, default=str).encode()).hexdigest()
    path = _folder(owner) / f"{key[:32]}.json"
    with contextlib.suppress(OSError, ValueError, TypeError, AttributeError):
        return Gist(**restore_messages(json.loads(path.read_bytes())))
    if work is None:
        return None
    gist = _attempt(work)
    write_to_cache(path, json.dumps(with_messages(gist)).encode())
    with contextlib.suppress(OSError):
        for old in sorted(path.parent.glob("*.json"), key=lambda one: one.stat().st_mtime)[:-_MOST_KEPT]:
            old.unlink()
    return gist


def forget_other_ways(owner: Campaign | Project) -> bool:
    """Whether there were any."""
    known = _folder(owner).is_dir()
    shutil.rmtree(_folder(owner), ignore_errors=True)
    return known


def _attempt(work: Callable[[], Gist]) -> Gist:
    """An entry may have been corrected just because it could not be evaluated."""
    try:
        return work()
    except (InputError, NotEstimable) as error:
        return Gist(str(error))
    except (Error, MemoryError):
        raise
    except Exception as error:
        logger.exception("An answer without a change failed")
        kind = type(error).__name__
        return Gist(Message("job.fault", "A fault in Runout stopped the calculation ({kind}).", kind=kind))


def _folder(owner: Campaign | Project) -> Path:
    return cache_folder("both-ways", f"{owner._meta.model_name}-{owner.pk}")
