"""Queries that do not resemble the stored vectors, as users' do not. Each kind is seeded, and cached."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from harness.data import text
from harness.data.files import Vectors, read_fvecs, write_fvecs
from harness.tools import require_file

COUNT = 3_000
SIDE = 28
QUESTIONS = ("what is {}?", "what does {} mean?", "how would you explain {}?", "where can I read about {}?")


def _wordnet_lines() -> list[str]:
    parts = ("noun", "verb", "adj", "adv")
    files = (require_file(text.SOURCE / f"data.{part}", package="wordnet-base") for part in parts)
    return [line for file in files for line in file.read_text("latin-1").splitlines() if not line.startswith(" ")]


def _sample(texts: set[str], random: np.random.Generator) -> list[str]:
    ordered = sorted(texts)
    return [ordered[i] for i in random.permutation(len(ordered))[:COUNT]]


def _sentences(cache: Path, random: np.random.Generator) -> Vectors:
    """WordNet's usage examples, which Text leaves out."""
    examples = {example for line in _wordnet_lines() for example in re.findall(r'"([^"]+ [^"]+)"', line)}
    return text.embed(_sample(examples, random), cache)


def _questions(cache: Path, random: np.random.Generator) -> Vectors:
    words = {re.sub(r"\(.*", "", line.split(" ")[4]).replace("_", " ") for line in _wordnet_lines()}
    asked = [QUESTIONS[i % len(QUESTIONS)].format(word) for i, word in enumerate(_sample(words, random))]
    return text.embed(asked, cache)


def _shifted(cache: Path, random: np.random.Generator) -> Vectors:
    """A modality gap: held-out definitions, all moved the same way, and each blurred."""
    queries = np.resize(read_fvecs(cache / "text-queries.fvecs"), (COUNT, text.DIMENSION))
    offsets = random.standard_normal((COUNT + 1, text.DIMENSION), dtype=np.float32)
    offsets /= np.linalg.norm(offsets, axis=1, keepdims=True)
    moved: Vectors = queries + 1.5 * offsets[0] + offsets[1:]
    moved /= np.linalg.norm(moved, axis=1, keepdims=True)
    return moved


def _images(cache: Path) -> Vectors:
    return np.resize(read_fvecs(cache / "fashion-queries.fvecs"), (COUNT, SIDE * SIDE))


def _noised(cache: Path, random: np.random.Generator) -> Vectors:
    images = _images(cache)
    noised: Vectors = np.clip(images + 100 * random.standard_normal(images.shape, dtype=np.float32), 0, 255)
    return noised


def _cropped(cache: Path, random: np.random.Generator) -> Vectors:
    """A band of half the rows is blanked."""
    images = _images(cache).reshape(COUNT, SIDE, SIDE)
    for image, top in zip(images, random.integers(0, SIDE // 2, COUNT, endpoint=True), strict=True):
        image[top : top + SIDE // 2] = 0
    return images.reshape(COUNT, -1)


def _blended(cache: Path, random: np.random.Generator) -> Vectors:
    images = _images(cache)
    return (images + images[random.permutation(COUNT)]) / 2


_Maker = Callable[[Path, np.random.Generator], Vectors]
KINDS: dict[str, dict[str, _Maker]] = {
    "text": {"sentences": _sentences, "questions": _questions, "shifted": _shifted},
    "fashion": {"noised": _noised, "cropped": _cropped, "blended": _blended},
    "million": {"sentences": _sentences, "questions": _questions},
    "tenmillion": {"sentences": _sentences, "questions": _questions},
}


def load(data_name: str, kind: str, cache: Path) -> Vectors:
    path = cache / f"queries-{kind}.fvecs"
    if not path.exists():
        write_fvecs(path, [KINDS[data_name][kind](cache, np.random.default_rng(1))])
    return np.ascontiguousarray(read_fvecs(path))
