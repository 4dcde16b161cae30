"""Full-text and hybrid queries in process: agreement with Lucene, speed against it, and growth."""

import math
import random
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from harness.data import text
from harness.measure import Sample, in_turns
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.systems import jvm

Ask = Callable[[str], str]
Hits = list[tuple[int, float]]

KEYS = {"plain": "no language", "english": "en"}
QUERY_SETS = ("keywords", "sentences")
FUSED_DEPTH = 100
SECONDS = 0.25
WARM_UP_SECONDS = 1.5
_CLOSE = 1e-5


def _spliced(texts: list[str], count: int, chance: random.Random) -> list[str]:
    """Each is the first half of one text and the second of another, so words stay as common as they were."""
    words = [each.split() for each in texts]
    pairs = zip(chance.choices(words, k=count), chance.choices(words, k=count), strict=True)
    return [" ".join(first[: len(first) // 2] + second[len(second) // 2 :]) for first, second in pairs]


def _write_files(folder: Path, rows: int, queries: int) -> None:
    chance = random.Random(1)
    definitions, held_out = text.definitions()
    texts, sentences = definitions[:rows], held_out[:queries]
    long_words = [[word for word in each.split() if len(word) > 3] or each.split() for each in sentences]
    files = {
        "tenth": texts[: rows // 10],
        "texts": texts,
        "whole": texts,
        "tenfold": chance.sample(texts + _spliced(texts, 9 * rows, chance), 10 * rows),
        "sentences": sentences,
        "keywords": [" ".join(chance.sample(each, min(len(each), chance.randint(1, 3)))) for each in long_words],
    }
    folder.mkdir()
    for name, lines in files.items():
        (folder / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")


def _answers(ask: Ask, queries: str, key: str) -> list[Hits]:
    return [
        [(int(row), float(score)) for row, score in (hit.split(":") for hit in hits.split())]
        for hits in ask(f"answers {queries} {key}").split(",")
    ]


def _agree(ours: Hits, theirs: Hits, rounded: set[int]) -> bool:
    """But for rows whose length Lucene rounds, the scores must be the same, and so must the rows before a last tie."""
    first, second = ([hit for hit in hits if hit[0] not in rounded] for hits in (ours, theirs))
    pairs = list(zip(first, second, strict=False))
    their_scores = dict(second)
    return len(ours) == len(theirs) and all(
        math.isclose(score, their_score, rel_tol=_CLOSE)
        and math.isclose(score, their_scores.get(row, second[-1][1]), rel_tol=_CLOSE)
        for (row, score), (_, their_score) in pairs
    )


def _warm_up(ask: Ask, commands: Iterable[str]) -> None:
    for command in commands:
        ask(f"rate {command} {WARM_UP_SECONDS}")


def _rates(run: Run, commands: Mapping[str, tuple[Ask, str]]) -> dict[str, Sample]:
    def rate(ask: Ask, command: str, seconds: float) -> float:
        return float(ask(f"rate {command} {seconds}"))

    return in_turns({name: partial(rate, *each, SECONDS) for name, each in commands.items()}, min(5, run.repeats))


def _micros(rate: Sample) -> float:
    return 1e6 / rate.median


def _hybrid(run: Run, outcome: Outcome, ours: Ask) -> None:
    cases = {
        "Hybrid, top 10": "hybrid 10",
        f"Words, top {FUSED_DEPTH}": f"words {FUSED_DEPTH}",
        f"Vector, top {FUSED_DEPTH}": f"vector {FUSED_DEPTH}",
        "Words, top 10": "words 10",
        "Vector, top 10": "vector 10",
    }
    _warm_up(ours, (f"sentences english {case}" for case in cases.values()))
    rates = _rates(run, {name: (ours, f"sentences english {case}") for name, case in cases.items()})
    hybrid, by_words, by_vector, _, _ = map(_micros, rates.values())
    what = f"Hybrid against the two rankings of {FUSED_DEPTH} that it fuses"
    outcome.at_most(Target.TEXT, what, (hybrid, by_words + by_vector), "µs", 1.2)
    outcome.details.append(table(["Sentences, en", "Queries/s"], rates.items()))


def words(run: Run) -> Outcome:
    """Full-text queries in process: against Lucene, in a hybrid, and at ten times the rows."""
    outcome, data, folder = Outcome(), run.dataset("text"), run.scratch("words")
    count = len(data.base)
    _write_files(folder, count, len(data.queries))
    vectors = (data.base_file, data.queries_file, len(data.queries))
    with (
        jvm.text_worker(run, "SheafText", folder, "texts", *vectors) as ours,
        jvm.text_worker(run, "SheafText", folder, "whole") as whole,
        jvm.text_worker(run, "SheafText", folder, "tenfold") as tenfold,
        jvm.text_worker(run, "SheafText", folder, "tenth") as tenth,
        jvm.text_worker(run, "LuceneText", folder, "texts") as lucene,
    ):
        # Each answers only once it has loaded, so nothing is timed beside a load.
        rounded = {key: set(map(int, lucene(f"rounded {key}").split())) for key in KEYS}
        # A graph puts like rows together, which helps skipping. So growth is measured among indexes without one.
        sizes = {count // 10: tenth, count: whole, 10 * count: tenfold}
        systems = {f"Sheaf, {size:,}, no graph": ask for size, ask in sizes.items()} | {f"Sheaf, {count:,}": ours}
        segments = ", ".join(ask("segments").strip() for ask in systems.values())
        systems[f"Lucene, {count:,}"] = lucene
        for ask in systems.values():
            _warm_up(ask, (f"{queries} {key} words 10" for key in KEYS for queries in QUERY_SETS))
        rows = []
        for key, language in KEYS.items():
            for queries in QUERY_SETS:
                case = f"{queries.capitalize()}, {language}"
                pairs = zip(_answers(ours, queries, key), _answers(lucene, queries, key), strict=True)
                differing = sum(not _agree(*pair, rounded[key]) for pair in pairs)
                outcome.none(Target.TEXT, f"{case}, Lucene's top 10", "differing answers", differing)
                rates = _rates(run, {name: (ask, f"{queries} {key} words 10") for name, ask in systems.items()})
                small, middle, large, rate, theirs = rates.values()
                outcome.at_least(Target.TEXT, f"{case}, Lucene", (rate.median, theirs.median), "queries/s", 0.7)
                for what, more, fewer in (
                    ("all against a tenth", middle, small),
                    ("ten times, derived", large, middle),
                ):
                    outcome.at_most(Target.TEXT, f"{case}, {what}", (_micros(more), _micros(fewer)), "µs", 5)
                rows.append([case, *rates.values()])
        outcome.details.append(table(["Queries/s", *systems], rows))
        _hybrid(run, outcome, ours)
    outcome.details.append(
        f"Sheaf's segments: {segments}. Lucene is the version in Sheaf's jar. It rounds the lengths of "
        f"{' and '.join(f'{len(each):,}' for each in rounded.values())} rows, which the comparison sets aside."
    )
    return outcome
