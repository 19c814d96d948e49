"""The share of trials in which rate units go through some vectors in a given order."""

from collections.abc import Sequence

from nestspec.analysis.reading import Reading, without_trials
from nestspec.analysis.words import winners
from nestspec.results import Run

_ITEMS_SHOWN = 40


def measure(
    run: Run,
    of: str,
    against: str,
    labels: Sequence[str],
    threshold: float,
    match: list[int],
    cyclic: bool,
    start: float,
    phase: str | None,
) -> Reading:
    vectors = run.vector(against)
    orders = [match[k:] + match[:k] for k in range(len(match) if cyclic else 1)]
    words, onsets, hits = [], [], []
    for trace in run.traces(of, phase):
        kept = trace.times > start
        rows, samples = winners(trace.values[kept] @ vectors.T / vectors.shape[1], threshold)
        word = rows.tolist()
        words.append([labels[row] for row in word])
        onsets.append(trace.times[kept][samples].tolist())
        hits.append(any(word[k : k + len(match)] in orders for k in range(len(word))))
    if not hits:
        return without_trials(phase, "")
    shown = " ".join(words[-1][:_ITEMS_SHOWN]) + " …" * (len(words[-1]) > _ITEMS_SHOWN)
    return Reading(
        sum(hits) / len(hits),
        "",
        f"{' '.join(labels[row] for row in match)} in {sum(hits)} of {len(hits)} trials",
        [f"the last trial recalled: {shown or 'nothing'}"],
        {"words": words, "onsets": onsets, "hits": hits},
    )
