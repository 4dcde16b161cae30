"""Data and waiting that several test modules share."""

import json
import time


def points(count):
    """Vector k<i> lies at (3i, 4i), so 5i from the origin."""
    return [
        {"key": f"k{i:02}", "data": {"float32": [3.0 * i, 4.0 * i]}, "metadata": {"n": i, "even": i % 2 == 0}}
        for i in range(count)
    ]


def keys_of(vectors):
    return [vector["key"] for vector in vectors]


def logged_request(folder, pattern, request_id):
    """Waits for a request's line in the access-log files that match the pattern."""
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        for file in folder.glob(pattern):
            for line in file.read_text().split("\n")[:-1]:
                if request_id in line:
                    return json.loads(line)
        time.sleep(0.05)
    raise AssertionError(f"request {request_id} is not in {folder}/{pattern}")
