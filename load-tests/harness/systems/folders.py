"""Settled Sheaf data folders, one for each set, kept between runs."""

import shutil
from pathlib import Path

from harness.data.dataset import Dataset
from harness.run import Run
from harness.systems.sheaf import Loading, serve
from harness.tools import say


def _folder(run: Run, data: Dataset) -> Path:
    return run.cache / run.jar_name / data.label


def _stamp(run: Run, data: Dataset) -> Path:
    """Names the jar and the settings that loaded the folder. It is written last."""
    return _folder(run, data).with_suffix(".loaded-by")


def _loader(run: Run) -> str:
    return " ".join([run.jar_digest, *run.variation()])


def timed_load(run: Run, data: Dataset) -> Loading:
    """Loads a new folder through HTTP with the cap off."""
    say(f"loading {data.label} with {run.jar.name}")
    _stamp(run, data).unlink(missing_ok=True)
    shutil.rmtree(_folder(run, data), ignore_errors=True)
    with serve(run, _folder(run, data)) as server:
        server.create_bucket()
        loading = server.load(data)
    _stamp(run, data).write_text(_loader(run))
    return loading


def settled(run: Run, data: Dataset) -> Path:
    """A folder for reading only."""
    stamp = _stamp(run, data)
    if not stamp.exists() or not (run.reuse_any_jar or stamp.read_text() == _loader(run)):
        timed_load(run, data)
    return _folder(run, data)


def writable_copy(run: Run, data: Dataset) -> Path:
    return Path(shutil.copytree(settled(run, data), run.scratch(f"{data.name}-copy")))
