"""Turns the stored outcomes into report.md."""

import dataclasses
import json
import os
import platform
import re
import time
from collections.abc import Iterable
from pathlib import Path

from harness import plots
from harness.outcome import Finding, Outcome, Target, table
from harness.run import Run
from harness.tools import call, java


def _machine() -> str:
    cpu = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    gibibytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    runtime = call(java(), "--version").splitlines()[0]
    return (
        f"{cpu[1] if cpu else platform.machine()}, {len(os.sched_getaffinity(0))} cores, {gibibytes:.0f} GiB, {runtime}"
    )


def store(run: Run, stage: str, outcome: Outcome, seconds: float, stolen_seconds: float) -> None:
    options = [*run.variation(), *(["--reuse"] if run.reuse_any_jar else [])]
    stolen = stolen_seconds / seconds / (os.cpu_count() or 1)
    outcome.provenance = (
        f"{time.strftime('%Y-%m-%d %H:%M')}, {seconds:.0f} s, {stolen:.0%} of the CPU taken by the host, "
        f"jar {run.jar_digest} {' '.join(options)}"
    ).strip()
    (run.results / f"{stage}.json").write_text(json.dumps(dataclasses.asdict(outcome), indent=1))


def findings_table(findings: Iterable[Finding]) -> str:
    return table(
        ["What", "Case", "Measured", "Result", "Target", ""],
        (
            [
                each["target"],
                each["what"],
                each["measured"],
                each["result"],
                each["goal"],
                "met" if each["met"] else "**missed**",
            ]
            for each in findings
        ),
    )


def write(run: Run, stages: Iterable[str]) -> Path:
    files = {stage: run.results / f"{stage}.json" for stage in stages}
    outcomes = {stage: Outcome(**json.loads(file.read_text())) for stage, file in files.items() if file.exists()}
    findings = [
        each
        for target in Target
        for outcome in outcomes.values()
        for each in outcome.findings
        if each["target"] == target
    ]
    blocks = ["# Benchmark report", f"{_machine()}. The load tool shares those cores."]
    if run.scale != 1:
        blocks.append(f"**Scale {run.scale:g}: a check of the harness, not a measurement of Sheaf.**")
    blocks += ["Rates are medians of interleaved repeats, with the range in brackets.", findings_table(findings)]
    if missing := [f"`{stage}`" for stage in files if stage not in outcomes]:
        blocks.append(f"Not measured: {', '.join(missing)}.")
    if curves := [curve for outcome in outcomes.values() for curve in outcome.curves]:
        plots.recall_against_throughput(curves, run.results / "recall-throughput.png")
        blocks.append("![Recall against throughput](recall-throughput.png)")
    for stage, outcome in outcomes.items():
        blocks += [f"## {stage}", f"_{outcome.provenance}_", *outcome.details]
    path = run.results / "report.md"
    path.write_text("\n\n".join(blocks) + "\n")
    return path
