"""The OSS Vectors API as the official SDKs send it: Signature V4, with Content-MD5."""

import base64
import hashlib
import hmac
import time
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import quote

from harness import wire
from harness.data.dataset import TOP_K, Dataset

REGION = "cn-hangzhou"
BUCKET = "bench"


@dataclass(frozen=True)
class OssApi:
    port: int
    account: str
    key_id: str
    secret: str
    seconds_ahead: float = 0
    """Dates signatures later, for requests that are replayed for long."""

    def signed(self, method: str, operation: str, body: bytes, bucket: str = BUCKET) -> bytes:
        """The signature stays valid for 15 minutes."""
        now = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime(time.time() + self.seconds_ahead))
        headers = {
            "content-md5": base64.b64encode(hashlib.md5(body).digest()).decode(),
            "content-type": "application/json",
            "x-oss-content-sha256": "UNSIGNED-PAYLOAD",
            "x-oss-date": now,
        }
        resource = quote(f"/acs:ossvector:{REGION}:{self.account if bucket else ''}:{bucket}/")
        header_lines = "".join(f"{name}:{value}\n" for name, value in headers.items())
        canonical = "\n".join([method, resource, operation, header_lines, "", "UNSIGNED-PAYLOAD"])
        scope = f"{now[:8]}/{REGION}/oss/aliyun_v4_request"
        key = f"aliyun_v4{self.secret}".encode()
        for part in scope.split("/"):
            key = hmac.digest(key, part.encode(), "sha256")
        statement = "\n".join(["OSS4-HMAC-SHA256", now, scope, hashlib.sha256(canonical.encode()).hexdigest()])
        signature = hmac.digest(key, statement.encode(), "sha256").hex()
        headers["authorization"] = f"OSS4-HMAC-SHA256 Credential={self.key_id}/{scope},Signature={signature}"
        path = f"/{bucket}/" if bucket else "/"
        return wire.request(method, self.port, path + (f"?{operation}" if operation else ""), headers, body)

    def cluster_status(self) -> bytes:
        return self.signed("GET", "clusterStatus", b"", bucket="")

    def post(self, operation: str, index: str, fields: Mapping[str, object]) -> bytes:
        return self.signed("POST", operation, wire.to_json({"indexName": index, **fields}))

    def put_vectors(self, index: str, data: Dataset, rows: range | list[int]) -> bytes:
        return self.post("putVectors", index, {"vectors": data.records(rows)})

    def query(self, data: Dataset, number: int, options: Mapping[str, object]) -> bytes:
        fields = {"queryVector": {"float32": data.queries[number]}, "topK": TOP_K, "returnDistance": True, **options}
        return self.post("queryVectors", data.name, fields)

    def queries(self, data: Dataset, **options: object) -> list[bytes]:
        """Every held-out query of a set, for the index of the same name."""
        return [self.query(data, number, options) for number in range(len(data.queries))]
