"""The archive that `mvn -Parchive package` builds."""

import os
import re
import subprocess
import zipfile
from pathlib import Path

from conftest import ROOT

JDK_CLASS = re.compile(rb"(?:javax?|jdk|com/sun|sun)/[\w/$]+")


def test_the_server_is_one_process_on_the_archives_own_java(installation, server):
    assert Path(f"/proc/{server.pid}/exe").resolve() == (installation.home / "runtime/bin/java").resolve()
    assert re.search(r"\d+-bit SIMD vectors, \d+ cores, 512 MB heap", (server.folder / "log").read_text())


def test_the_commands_work_there(installation, server):
    installation.run("export", "colors.csv", "--bucket", "demo", "--index-name", "colors", cwd=server.folder)
    installation.run(
        "import", "colors.csv", "--bucket", "demo", "--index-name", "copy", "--create-index", cwd=server.folder
    )
    rows = len((server.folder / "colors.csv").read_text().splitlines()) - 1

    assert rows > 100
    assert f"demo/copy: {rows} vectors" in installation.run("backup", "backup", cwd=server.folder)


def test_the_runtime_has_every_module_that_the_jar_refers_to(installation):
    """As jdeps would tell, in a small part of its time."""
    with zipfile.ZipFile(installation.home / "lib/sheaf.jar") as jar:
        classes = (jar.read(name) for name in jar.namelist() if name.endswith(".class"))
        mentioned = {name.decode() for content in classes for name in JDK_CLASS.findall(content)}
    jdk = Path(os.environ["JAVA_HOME"])
    listing = subprocess.check_output([jdk / "bin/jimage", "list", jdk / "lib/modules"], text=True)
    modules = (part.split() for part in listing.split("Module: ")[1:])
    needed = {module for module, *files in modules if mentioned & {file.removesuffix(".class") for file in files}}
    present = re.search(r'MODULES="(.*)"', (installation.home / "runtime/release").read_text())[1].split()

    assert "jdk.incubator.vector" in needed
    # Only the libraries' annotation processors use the compiler.
    assert needed - {"java.compiler"} <= set(present)


def test_it_carries_the_notices_of_the_libraries_and_of_the_runtime(installation):
    assert "org.lmdbjava:lmdbjava" in (installation.home / "THIRD-PARTY.txt").read_text()
    assert "GNU General Public License" in (installation.home / "runtime/legal/java.sql/LICENSE").read_text()


def test_the_container_recipe_names_what_the_archive_has(installation):
    recipe = (ROOT / "conf" / "Containerfile").read_text()
    source, target = re.search(r"^ADD (\S+) (\S+)", recipe, re.MULTILINE).groups()
    folder = re.search(r"PATH=([^:]+):", recipe)[1]

    assert (ROOT / source).is_file()
    assert os.access(installation.home.parent / Path(folder).relative_to(target) / "sheaf", os.X_OK)
