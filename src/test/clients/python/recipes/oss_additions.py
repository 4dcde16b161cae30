import base64
import hashlib
import json

import alibabacloud_oss_v2 as oss
import alibabacloud_oss_v2.vectors as oss_vectors


class Index:
    """Sheaf's additions, signed and retried by the SDK. The conditions are prefix= and filter=, and keys= to delete."""

    def __init__(self, client: oss_vectors.Client, bucket: str, name: str):
        self.client, self.bucket, self.name = client, bucket, name

    def list(self, **conditions):
        token = ""
        while token is not None:
            page = json.loads(self._call("listVectors", nextToken=token, **conditions).content)
            yield from page["vectors"]
            token = page.get("nextToken")

    def count(self, **conditions) -> int:
        return json.loads(self._call("countVectors", **conditions).content)["count"]

    def update(self, patches: dict):
        """Takes a merge patch for each key, in which None removes a field. Returns the keys that do not exist."""
        vectors = [{"key": key, "metadata": patch} for key, patch in patches.items()]
        return json.loads(self._call("updateVectors", vectors=vectors).content)["missingKeys"]

    def delete(self, **conditions) -> int:
        return int(self._call("deleteVectors", **conditions).headers["x-sheaf-deleted-count"])

    def _call(self, operation: str, **fields):
        body = json.dumps({"indexName": self.name, **fields}).encode()
        headers = {"Content-MD5": base64.b64encode(hashlib.md5(body).digest()).decode()}  # It signs the body.
        request = oss.OperationInput(operation, "POST", headers, {operation: ""}, body, self.bucket)
        return self.client.invoke_operation(request).http_response
