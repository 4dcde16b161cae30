"""The command line of `load-tests/run`."""

import argparse
import fcntl
import os
import shutil
import signal
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from harness import report, wrk
from harness.outcome import Outcome
from harness.run import Run
from harness.stages import (
    acceptance,
    cluster,
    gatling,
    growth,
    prepare,
    real_queries,
    search,
    serving,
    size,
    store,
    words,
    writing,
)
from harness.tools import HOME, HarnessError, say, stolen_seconds

Stage = Callable[[Run], Outcome]

BENCHMARKS: dict[str, Stage] = {
    "peers": prepare.peers,
    "hardness": prepare.hardness,
    "load": writing.load,
    "writers": writing.writers,
    "search": search.search,
    "searcher": search.searcher,
    "recall": search.recall,
    "real-queries": real_queries.real,
    "text": words.words,
    "footprint": size.footprint,
    "http": search.http,
    "filters": serving.filters,
    "connections": serving.connections,
    "cap": writing.cap,
    "million-load": size.million_load,
    "million": size.million,
    "million-footprint": size.million_footprint,
    "million-real-queries": real_queries.million,
    "million-filters": serving.million_filters,
    "small-memory": growth.small_memory,
    "cold": size.cold,
    "store": store.text,
    "million-store": store.million,
    "million-cluster": cluster.million,
}
# A benchmark reports its misses. A check also fails on them.
CHECKS: dict[str, Stage] = {
    "acceptance": acceptance.acceptance,
    "gatling-storm": gatling.storm,
    "gatling-mixed": gatling.mixed,
    "gatling-cap": gatling.write_cap,
    "gatling-cluster": cluster.mixed,
}
# These take hours, so `all` leaves them out.
LONG: dict[str, Stage] = {"ten-million": growth.ten_million, "ten-million-real-queries": real_queries.ten_million}
STAGES = BENCHMARKS | LONG | CHECKS
GROUPS = {"all": list(BENCHMARKS), "gatling": [name for name in CHECKS if name.startswith("gatling-")], "report": []}


def _parse() -> tuple[Run, list[str]]:
    stages = [f"  {name:<24} {stage.__doc__}" for name, stage in STAGES.items()]
    groups = "`all` is peers to million-cluster, `gatling` the four simulations, and `report` only rewrites the report."
    parser = argparse.ArgumentParser(
        prog="load-tests/run",
        description="Measures Sheaf and its peers.",
        epilog="\n".join(["stages:", *stages, "", groups]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cache = os.environ.get("LOAD_TESTS_CACHE") or Path.home() / ".cache" / "sheaf-load-tests"
    parser.add_argument("stages", nargs="*", metavar="STAGE", help="run in the order given (default: all)")
    parser.add_argument("--scale", type=float, default=1, help="share of the rows and durations, 0.01 to 1")
    parser.add_argument("--set", choices=["text", "fashion"], help="only this real set, where a stage uses both")
    parser.add_argument(
        "--repeats", type=int, default=11, help="rounds of each comparison (default: 11; long ones take fewer)"
    )
    parser.add_argument(
        "--jvm-option", action="append", default=[], metavar="X", help="as in --jvm-option=-XX:UseAVX=2"
    )
    parser.add_argument("--hnswlib-march", metavar="CPU", help="default: native, or haswell beside -XX:UseAVX=2")
    parser.add_argument(
        "--reuse", action="store_true", help="accept data folders that another jar or other settings loaded"
    )
    parser.add_argument(
        "--jar", type=Path, default=HOME.parent / "target" / "sheaf.jar", help="default: target/sheaf.jar"
    )
    parser.add_argument("--baseline-jar", type=Path, metavar="FILE", help="another Sheaf, which `search` also times")
    parser.add_argument("--results", type=Path, metavar="DIR", help="default: a folder under load-tests/results")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.stages if name not in STAGES and name not in GROUPS]:
        parser.error(f"there is no stage {unknown[0]}; --help lists them")
    if not 0.01 <= options.scale <= 1 or options.repeats < 1:
        parser.error("--scale goes from 0.01 to 1, and --repeats from 1")
    if options.baseline_jar and not options.baseline_jar.is_file():
        parser.error(f"there is no file {options.baseline_jar}")

    march = options.hnswlib_march or ("haswell" if "-XX:UseAVX=2" in options.jvm_option else "native")
    variant = [
        "full" if options.scale == 1 else f"scale-{options.scale:g}",
        options.set,
        "".join(filter(str.isalnum, "".join(options.jvm_option))).lower(),
        options.hnswlib_march,
    ]
    run = Run(
        cache=Path(cache).resolve(),
        results=(options.results or HOME / "results" / "-".join(filter(None, variant))).resolve(),
        built_jar=options.jar.resolve(),
        scale=options.scale,
        set_names=[options.set] if options.set else ["text", "fashion"],
        repeats=options.repeats,
        jvm_options=options.jvm_option,
        hnswlib_march=march,
        reuse_any_jar=options.reuse,
        baseline_jar=options.baseline_jar and options.baseline_jar.resolve(),
    )
    return run, [stage for name in options.stages or ["all"] for stage in GROUPS.get(name, [name])]


def _run_stage(run: Run, name: str) -> bool:
    say(f"stage {name}")
    (run.results / f"{name}.json").unlink(missing_ok=True)
    started, stolen = time.monotonic(), stolen_seconds()
    try:
        outcome = STAGES[name](run)
        report.store(run, name, outcome, time.monotonic() - started, stolen_seconds() - stolen)
    except Exception as failure:  # The later stages of a long run are still worth having.
        say(f"stage {name} failed: {failure if isinstance(failure, HarnessError) else traceback.format_exc()}")
        return False
    finally:
        shutil.rmtree(run.cache / "scratch", ignore_errors=True)
    verdicts = [report.findings_table(outcome.findings)] if outcome.findings else []
    print(f"## {name}", outcome.provenance, *outcome.details, *verdicts, sep="\n\n", end="\n\n", flush=True)
    return name not in CHECKS or all(finding["met"] for finding in outcome.findings)


def main() -> int:
    run, stages = _parse()
    # Unwinding stops the servers.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    wrk.allow_many_connections()
    run.results.mkdir(parents=True, exist_ok=True)
    run.cache.mkdir(parents=True, exist_ok=True)
    with (run.cache / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say(f"Another run is using {run.cache}. Wait for it: two runs at once spoil each other's timings.")
            return 1
        failed = [name for name in stages if not _run_stage(run, name)]
    say(f"wrote {report.write(run, STAGES)}")
    if failed:
        say(f"failed: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
