"""One invocation's options and folders."""

import functools
import hashlib
import os
import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path

from harness.data.dataset import Dataset
from harness.tools import HarnessError


@dataclass
class Run:
    cache: Path
    results: Path
    built_jar: Path
    scale: float
    set_names: list[str]
    repeats: int
    jvm_options: list[str]
    hnswlib_march: str
    reuse_any_jar: bool
    baseline_jar: Path | None = None
    jar_name: str = "sheaf"
    """Keeps the copy, the data folders and the logs of this jar apart from a baseline's."""
    settings: dict[str, str] = field(default_factory=dict)
    """SHEAF_* variables for each server."""
    _datasets: dict[str, Dataset] = field(default_factory=dict)

    def dataset(self, name: str) -> Dataset:
        if name not in self._datasets:
            self._datasets[name] = Dataset(name, self.cache, self.scale)
        return self._datasets[name]

    @functools.cached_property
    def baseline(self) -> "Run | None":
        """The same run with the other jar, which loads folders of its own: it may not read this one's."""
        if self.baseline_jar is None:
            return None
        return replace(self, built_jar=self.baseline_jar, baseline_jar=None, jar_name="baseline", reuse_any_jar=False)

    def real_sets(self) -> list[Dataset]:
        return [self.dataset(name) for name in self.set_names]

    def seconds(self, at_full_scale: float, at_least: float = 1) -> int:
        return round(max(at_least, at_full_scale * self.scale))

    def variation(self) -> list[str]:
        """The JVM options and server settings that the caller chose. Credentials are left out."""
        chosen = [name for name in sorted(os.environ) if name.startswith("SHEAF_") and not name.startswith("SHEAF_ACC")]
        return [*self.jvm_options, *(f"{name}={os.environ[name]}" for name in chosen)]

    def log(self, name: str) -> Path:
        return self.results / "logs" / f"{name}.log"

    def scratch(self, name: str) -> Path:
        """A path that does not exist yet, in a folder that is removed after each stage."""
        path = self.cache / "scratch" / name
        shutil.rmtree(path, ignore_errors=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    @functools.cached_property
    def jar(self) -> Path:
        """A private copy, so that a rebuild during the run changes nothing."""
        if not self.built_jar.exists():
            raise HarnessError(f"{self.built_jar} is missing. Build it with: mvn -DskipTests package")
        return Path(shutil.copyfile(self.built_jar, self.cache / f"{self.jar_name}.jar"))

    @functools.cached_property
    def jar_digest(self) -> str:
        return hashlib.sha256(self.jar.read_bytes()).hexdigest()[:12]
