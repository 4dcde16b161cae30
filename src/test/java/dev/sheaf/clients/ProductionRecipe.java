package dev.sheaf.clients;

import com.aliyun.sdk.service.oss2.credentials.StaticCredentialsProvider;
import com.aliyun.sdk.service.oss2.vectors.OSSVectorsClient;

class ProductionRecipe {
    static OSSVectorsClient connect(String endpoint, String accountId, String keyId, String secret) {
        return OSSVectorsClient.newBuilder()
                .region("cn-hangzhou")
                .endpoint(endpoint)
                .accountId(accountId)
                .credentialsProvider(new StaticCredentialsProvider(keyId, secret))
                .build();
    }
}
