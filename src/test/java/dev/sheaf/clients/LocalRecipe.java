package dev.sheaf.clients;

import com.aliyun.sdk.service.oss2.credentials.StaticCredentialsProvider;
import com.aliyun.sdk.service.oss2.transport.apache5client.Apache5HttpClientBuilder;
import com.aliyun.sdk.service.oss2.vectors.OSSVectorsClient;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import org.apache.hc.client5.http.SystemDefaultDnsResolver;

class LocalRecipe {
    static OSSVectorsClient connect(String endpoint, String accountId, String keyId, String secret) {
        // Every bucket's host name resolves to the endpoint's host.
        var resolver = new SystemDefaultDnsResolver() {
            @Override
            public InetAddress[] resolve(String bucketHost) throws UnknownHostException {
                return super.resolve(URI.create(endpoint).getHost());
            }
        };
        return OSSVectorsClient.newBuilder()
                .region("cn-hangzhou")
                .endpoint(endpoint)
                .accountId(accountId)
                .credentialsProvider(new StaticCredentialsProvider(keyId, secret))
                .httpClient(
                        Apache5HttpClientBuilder.create().dnsResolver(resolver).build())
                .build();
    }
}
