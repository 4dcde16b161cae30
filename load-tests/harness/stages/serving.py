"""The HTTP rate with filters and with many connections, each against the plain rate of the same server."""

import statistics
from functools import partial

from harness import wire, wrk
from harness.data import stamped
from harness.data.dataset import TOP_K, Dataset
from harness.data.filters import FilterCase, filter_cases
from harness.measure import Sample, in_turns
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.systems import folders, sheaf

MANY = 2_000


def _measure(
    run: Run, data: Dataset, cases: dict[str, FilterCase], outcome: Outcome
) -> tuple[dict[str, float], dict[str, Sample]]:
    """The recall and the rate of each case, and of `none`."""
    with sheaf.serve(run, folders.settled(run, data)) as server:
        requests = {"none": server.api.queries(data)}
        requests |= {name: server.filtered_queries(data, case) for name, case in cases.items()}
        server.warm_up(run, [raw for mixed in zip(*requests.values(), strict=True) for raw in mixed])
        recalls = {name: case.recall(data, server.answers(data, requests[name])) for name, case in cases.items()}
        recalls["none"] = data.recall(server.answers(data, requests["none"]), TOP_K)
        trials = {name: partial(wrk.rate, server.port, each, 1) for name, each in requests.items()}
        rates = in_turns(trials, min(5, run.repeats))
    plain = rates["none"].median
    shares = {"none": 1.0} | {name: case.share() for name, case in cases.items()}
    rows = (
        [
            data.title,
            name,
            f"{share:.2%}",
            f"{recalls[name]:.4f}",
            rates[name],
            f"{rates[name].median / plain:.2f}x",
        ]
        for name, share in shares.items()
    )
    outcome.details.append(table(["Set", "Filter", "Matches", "Recall@10", "Queries/s", "Of unfiltered"], rows))
    return recalls, rates


def filters(run: Run) -> Outcome:
    """Recall and HTTP rate under filters, at the default targetRecall."""
    outcome = Outcome()
    for data in run.real_sets():
        cases = {case.name: case for case in filter_cases(data)}
        recalls, rates = _measure(run, data, cases, outcome)
        plain = rates["none"].median
        weakest, slowest = min(cases, key=lambda name: recalls[name]), min(cases, key=lambda name: rates[name].median)
        outcome.recall(Target.FILTERS, f"{data.title}, lowest recall of {len(cases)}", weakest, recalls[weakest], 0.95)
        outcome.at_least(
            Target.FILTERS, f"{data.title}, slowest: {slowest}", (rates[slowest].median, plain), "queries/s", 0.25
        )
    return outcome


def million_filters(run: Run) -> Outcome:
    """Recall and HTTP rate under filters at a million rows, with unique timestamps and tenants."""
    outcome = Outcome()
    data = stamped.Stamped(run.cache, run.scale)
    groups = ((stamped.broad_cases(data), 0.7), (stamped.narrow_cases(data), 0.3))
    recalls, rates = _measure(run, data, {case.name: case for cases, _ in groups for case in cases}, outcome)
    for cases, ratio in groups:
        for case in cases:
            pair = (rates[case.name].median, rates["none"].median)
            outcome.at_least(Target.FILTERS, f"Million, {case.name}", pair, "queries/s", ratio)
    weakest = min(recalls.keys() - {"none"}, key=lambda name: recalls[name])
    outcome.recall(Target.FILTERS, "Million, lowest recall", weakest, recalls[weakest], sheaf.LEAST_DEFAULT_RECALL)
    return outcome


def connections(run: Run) -> Outcome:
    """2,000 connections against 32, on Text."""
    data = run.dataset("text")
    storms: dict[int, list[wrk.Storm]] = {wrk.CONNECTIONS: [], MANY: []}
    with sheaf.serve(run, folders.settled(run, data)) as server:
        requests = server.api.queries(data)
        server.warm_up(run, requests)
        # wrk does not notice a connection that never gets an answer.
        unanswered = wire.failures_at_once(server.port, [requests[number % len(requests)] for number in range(MANY)])

        def trial(count: int) -> float:
            storms[count].append(wrk.storm(server.port, requests, 6 if count == MANY else 2, count))
            server.send(requests[0])  # Waits behind what wrk left queued, which would slow the next trial.
            return storms[count][-1].rate

        rates = in_turns({count: partial(trial, count) for count in storms}, min(5, run.repeats))
    errors = {count: sum(storm.errors for storm in each) for count, each in storms.items()}
    errors[MANY] += unanswered
    rows = (
        [
            f"{count:,}",
            rates[count],
            f"{statistics.median(storm.p99_seconds for storm in each) * 1e3:.1f}",
            errors[count],
        ]
        for count, each in storms.items()
    )
    outcome = Outcome(details=[table(["Connections", "Queries/s", "p99, ms", "Errors"], rows)])
    outcome.none(Target.CONNECTIONS, "errors", "refusals, socket errors and timeouts", sum(errors.values()))
    pair = (rates[MANY].median, rates[wrk.CONNECTIONS].median)
    outcome.at_least(Target.CONNECTIONS, "rate against 32 connections", pair, "queries/s", 0.8)
    return outcome
