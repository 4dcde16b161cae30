"""Runs a Gatling simulation against a server of its own, on a copy of the Text index, with the default write cap."""

import os
import subprocess

from harness.outcome import Outcome, Target
from harness.run import Run
from harness.systems import folders, jvm, oss, sheaf
from harness.tools import java


def simulate(run: Run, simulation: str, seconds: int, api: oss.OssApi, port: int, where: str) -> Outcome:
    data = run.dataset("text")
    class_path = os.pathsep.join(map(str, jvm.libraries(run)))
    reports = run.results / "gatling"
    properties = {
        "bench.port": port,
        "bench.account": api.account,
        "bench.keyId": api.key_id,
        "bench.bucket": oss.BUCKET,
        "bench.index": data.name,
        "bench.vectors": data.queries_file,
        "bench.seconds": seconds,
        "java.util.prefs.userRoot": run.cache / "java-preferences",
    }
    command = [
        java(),
        "-Xmx1g",
        "--add-opens=java.base/java.lang=ALL-UNNAMED",
        "--enable-native-access=ALL-UNNAMED",
    ]
    command += [
        "--sun-misc-unsafe-memory-access=allow",
        *(f"-D{name}={value}" for name, value in properties.items()),
    ]
    # The optimising compiler would spend the whole short run taking a core from the server.
    command += ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
    command += ["-cp", class_path, "dev.sheaf.bench.gatling.OfflineGatling"]
    command += ["--simulation", f"dev.sheaf.bench.gatling.{simulation}", "--results-folder", str(reports)]
    environment = os.environ | {"BENCH_SECRET": api.secret}
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, timeout=seconds + 300)
    run.log(f"{simulation}-{where}").write_text(done.stdout)
    summary = done.stdout[max(0, done.stdout.find("---- Global Information")) :].replace(f"file://{run.results}/", "")
    outcome = Outcome(details=[f"```\n{summary.strip()[-6000:]}\n```"])
    outcome.judge(
        Target.GATLING,
        f"{simulation}, {where}",
        f"{seconds} s",
        f"exit code {done.returncode}",
        "all assertions",
        met=done.returncode == 0,
    )
    return outcome


def _simulate(run: Run, simulation: str, seconds: int) -> Outcome:
    data = run.dataset("text")
    with sheaf.serve(run, folders.writable_copy(run, data), capped=True) as server:
        server.warm_up(run, server.api.queries(data))
        return simulate(run, simulation, seconds, server.api, server.port, "server")


def storm(run: Run) -> Outcome:
    """Gatling: plain and filtered queries from 64 users who never pause."""
    return _simulate(run, "QueryStorm", run.seconds(30, at_least=5))


def mixed(run: Run) -> Outcome:
    """Gatling: queries beside writers who put, get, find and delete."""
    return _simulate(run, "MixedReadWrite", run.seconds(30, at_least=5))


def write_cap(run: Run) -> Outcome:
    """Gatling: puts at the cap, then at four times the cap."""
    return _simulate(run, "WriteCap", run.seconds(30, at_least=10))
