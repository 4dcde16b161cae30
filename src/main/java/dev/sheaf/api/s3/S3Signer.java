package dev.sheaf.api.s3;

import dev.sheaf.auth.Secret;
import java.time.Instant;
import java.util.List;

/** Signs a call of the S3 Vectors API for Sheaf's own client, with the arithmetic that checks one. */
public record S3Signer(String keyId, Secret secret, String region) {

    /**
     * Returns the Authorization header for a POST.
     *
     * @param time as sent in x-amz-date
     */
    public String authorization(String host, String path, String time, byte[] body) {
        var unsigned = new SigV4(keyId, region, time, Instant.EPOCH, List.of("host", "x-amz-date"), "");
        String head = unsigned.canonicalHead(
                "POST", new S3Address(path, List.of()), name -> List.of(name.equals("host") ? host : time));
        return SigV4.ALGORITHM + " Credential=" + String.join("/", keyId, time.substring(0, 8), region)
                + "/s3vectors/aws4_request, SignedHeaders=host;x-amz-date, Signature="
                + unsigned.expectedSignature(secret.reveal(), head, SigV4.hash(body));
    }
}
