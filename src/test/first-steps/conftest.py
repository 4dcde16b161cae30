"""One server for all of the tests. It runs from the unpacked archive, with no Java on its path."""

import json
import os
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
KEY_ID, SECRET, ACCOUNT_ID = "first-steps", "made-up-secret", "1234567890123456"


@dataclass(frozen=True)
class Installation:
    home: Path
    path: Path
    """The only folder on the path. It has a link to the archive's script, and the two tools that the script uses."""

    def command(self, *arguments):
        return [self.path / "sheaf", *arguments]

    def environment(self, **more):
        return {"PATH": str(self.path), **more}

    def run(self, *arguments, cwd):
        done = subprocess.run(
            self.command(*arguments), env=self.environment(), cwd=cwd, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout


@dataclass(frozen=True)
class Server:
    endpoint: str
    pid: int
    folder: Path


@pytest.fixture(scope="session")
def installation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with space")
    subprocess.run(["tar", "-xzf", ROOT / "target" / "sheaf.tar.gz", "-C", folder], check=True)
    path = folder / "path"
    path.mkdir()
    (path / "sheaf").symlink_to("../sheaf/bin/sheaf")
    for tool in ("dirname", "readlink"):
        (path / tool).symlink_to(shutil.which(tool))
    return Installation(folder / "sheaf", path)


@pytest.fixture(scope="session")
def server(installation, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    log, announcement = folder / "log", folder / "data" / "server.json"
    environment = installation.environment(
        JAVA_OPTS="-Xmx512m -XX:TieredStopAtLevel=1",
        SHEAF_ACCESS_KEY_ID=KEY_ID,
        SHEAF_ACCESS_KEY_SECRET=SECRET,
        SHEAF_ACCOUNT_ID=ACCOUNT_ID,
    )
    command = installation.command("serve", "--demo", "--port", "0")
    with (
        log.open("w") as output,
        subprocess.Popen(command, env=environment, cwd=folder, stdout=output, stderr=output) as process,
    ):
        try:
            deadline = time.monotonic() + 120
            while "Listening on" not in log.read_text():
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield Server(json.loads(announcement.read_text())["endpoint"], process.pid, folder)
        finally:
            process.terminate()
    assert "ERROR" not in log.read_text()


@pytest.fixture
def client_environment(server):
    """For a program that uses a cloud's SDK: made-up credentials, no way to find real ones, and no telemetry."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("AWS_", "OSS_", "SHEAF_"))}
    return inherited | {
        "SHEAF_ENDPOINT": server.endpoint,
        "SHEAF_ACCESS_KEY_ID": KEY_ID,
        "SHEAF_ACCESS_KEY_SECRET": SECRET,
        "SHEAF_ACCOUNT_ID": ACCOUNT_ID,
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "HF_HUB_DISABLE_TELEMETRY": "1",
        "ORT_DISABLE_TELEMETRY": "1",
        "no_proxy": "127.0.0.1",
    }
