package clients

import (
	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss"
	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss/credentials"
	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss/vectors"
)

// Connect returns a client that puts the bucket in the path, so it needs no wildcard DNS.
func Connect(endpoint, accountID, keyID, secret string) *vectors.VectorsClient {
	return vectors.NewVectorsClient(oss.LoadDefaultConfig().
		WithRegion("cn-hangzhou").
		WithEndpoint(endpoint).
		WithUsePathStyle(true).
		WithAccountId(accountID).
		WithCredentialsProvider(credentials.NewStaticCredentialsProvider(keyID, secret)))
}
