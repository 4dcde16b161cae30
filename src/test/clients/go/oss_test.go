// The OSS Go SDK: all 19 operations, its paginators and its typed errors.
package clients

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss"
	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss/vectors"
)

type object = map[string]any

var (
	client = connectWith(os.Getenv("SHEAF_ACCESS_KEY_SECRET"))
	index  = oss.Ptr("points")
	yes    = oss.Ptr(true)
)

func connectWith(secret string) *vectors.VectorsClient {
	endpoint := os.Getenv("CLIENT_TEST_ENDPOINT")
	if !strings.HasPrefix(endpoint, "http://127.0.0.1:") {
		panic("run these tests through .ci/steps/20-clients")
	}
	return Connect(endpoint, os.Getenv("SHEAF_ACCOUNT_ID"), os.Getenv("SHEAF_ACCESS_KEY_ID"), secret)
}

func must[T any](result T, err error) T {
	if err != nil {
		panic(err)
	}
	return result
}

func failure[T any](_ T, err error) error { return err }

// same compares as JSON, since the SDK decodes vectors into untyped maps.
func same(t *testing.T, got, want any) {
	t.Helper()
	if g, w := string(must(json.Marshal(got))), string(must(json.Marshal(want))); g != w {
		t.Fatalf("got %s, want %s", g, w)
	}
}

func refused(t *testing.T, status int, code string, err error) {
	t.Helper()
	var refusal *oss.ServiceError
	if !errors.As(err, &refusal) {
		t.Fatalf("got %v, want a service error", err)
	}
	same(t, []any{refusal.StatusCode, refusal.Code, len(refusal.RequestID)}, []any{status, code, 24})
}

// points puts vector k<i> at (3i, 4i), so 5i from the origin.
func points(count int) (all []object) {
	for i := range count {
		all = append(all, object{
			"key":      fmt.Sprintf("k%02d", i),
			"data":     object{"float32": []int{3 * i, 4 * i}},
			"metadata": object{"n": i},
		})
	}
	return all
}

func putIndex(t *testing.T, bucket, name *string) (*vectors.PutVectorIndexResult, error) {
	return client.PutVectorIndex(t.Context(), &vectors.PutVectorIndexRequest{
		Bucket: bucket, IndexName: name,
		DataType: oss.Ptr("float32"), Dimension: oss.Ptr(2), DistanceMetric: oss.Ptr("euclidean"),
	})
}

func bucketWithIndex(t *testing.T) *string {
	bucket := oss.Ptr("go-" + strings.ToLower(t.Name()))
	must(client.PutVectorBucket(t.Context(), &vectors.PutVectorBucketRequest{Bucket: bucket}))
	must(putIndex(t, bucket, index))
	return bucket
}

func TestBuckets(t *testing.T) {
	names := []string{"go-list-a", "go-list-b", "go-list-c", "go-list-d"}
	for _, name := range names {
		must(client.PutVectorBucket(t.Context(), &vectors.PutVectorBucketRequest{Bucket: &name}))
	}
	about := &vectors.GetVectorBucketRequest{Bucket: &names[0]}
	info := must(client.GetVectorBucket(t.Context(), about)).BucketInfo
	same(t, strings.Split(*info.Name, ":")[3:], []string{os.Getenv("SHEAF_ACCOUNT_ID"), names[0]})
	same(t, time.Since(*info.CreationDate).Abs() < 10*time.Minute, true)

	var pages [][]string
	listing := &vectors.ListVectorBucketsRequest{Prefix: oss.Ptr("go-list-"), MaxKeys: 2}
	for paginator := client.NewListVectorBucketsPaginator(listing); paginator.HasNext(); {
		var page []string
		for _, bucket := range must(paginator.NextPage(t.Context())).Buckets {
			page = append(page, strings.Split(*bucket.Name, ":")[4])
		}
		pages = append(pages, page)
	}
	same(t, pages, [][]string{names[:2], names[2:]})

	must(client.DeleteVectorBucket(t.Context(), &vectors.DeleteVectorBucketRequest{Bucket: &names[0]}))
	refused(t, 404, "NoSuchBucket", failure(client.GetVectorBucket(t.Context(), about)))
}

func TestIndexes(t *testing.T) {
	bucket, spare := bucketWithIndex(t), oss.Ptr("spare")
	must(putIndex(t, bucket, spare))
	about := &vectors.GetVectorIndexRequest{Bucket: bucket, IndexName: spare}
	found := must(client.GetVectorIndex(t.Context(), about)).Index
	same(t, []any{found.Dimension, found.DistanceMetric, found.Status}, []any{2, "euclidean", "enable"})

	var names []*string
	listing := &vectors.ListVectorIndexesRequest{Bucket: bucket, MaxResults: 1}
	for paginator := client.NewListVectorIndexesPaginator(listing); paginator.HasNext(); {
		names = append(names, must(paginator.NextPage(t.Context())).Indexes[0].IndexName)
	}
	same(t, names, []*string{index, spare})

	must(client.DeleteVectorIndex(t.Context(), &vectors.DeleteVectorIndexRequest{Bucket: bucket, IndexName: spare}))
	refused(t, 404, "NoSuchVectorIndex", failure(client.GetVectorIndex(t.Context(), about)))
}

func TestVectors(t *testing.T) {
	bucket, written := bucketWithIndex(t), points(10)
	must(client.PutVectors(t.Context(), &vectors.PutVectorsRequest{Bucket: bucket, IndexName: index, Vectors: written}))
	same(t, must(client.GetVectors(t.Context(), &vectors.GetVectorsRequest{
		Bucket: bucket, IndexName: index, Keys: []string{"k03", "absent"}, ReturnData: yes, ReturnMetadata: yes,
	})).Vectors, written[3:4])

	var pages [][]object
	listing := &vectors.ListVectorsRequest{
		Bucket: bucket, IndexName: index, MaxResults: 5, ReturnData: yes, ReturnMetadata: yes,
	}
	for paginator := client.NewListVectorsPaginator(listing); paginator.HasNext(); {
		pages = append(pages, must(paginator.NextPage(t.Context())).Vectors)
	}
	same(t, pages, [][]object{written[:5], written[5:]})

	must(client.DeleteVectors(t.Context(), &vectors.DeleteVectorsRequest{
		Bucket: bucket, IndexName: index, Keys: []string{"k01"},
	}))
	same(t, must(client.QueryVectors(t.Context(), &vectors.QueryVectorsRequest{
		Bucket: bucket, IndexName: index, QueryVector: object{"float32": []int{0, 0}}, TopK: oss.Ptr(2),
		Filter: object{"n": object{"$gt": 0}}, ReturnDistance: yes,
	})).Vectors, []object{{"key": "k02", "distance": 10}, {"key": "k03", "distance": 15}})
}

func TestBurst(t *testing.T) {
	bucket, start := bucketWithIndex(t), time.Now()
	for _, vector := range points(30) {
		must(client.PutVectors(t.Context(), &vectors.PutVectorsRequest{
			Bucket: bucket, IndexName: index, Vectors: []object{vector},
		}))
	}
	// Only a lower bound, which shows that the default cap of five a second was on.
	same(t, time.Since(start) > 3500*time.Millisecond, true)
	listed := must(client.ListVectors(t.Context(), &vectors.ListVectorsRequest{Bucket: bucket, IndexName: index}))
	same(t, len(listed.Vectors), 30)
}

func TestPolicy(t *testing.T) {
	bucket := bucketWithIndex(t)
	policy := `{"Version":"1","Statement":[{"Effect":"Deny","Action":["oss:ListVectors"],"Principal":["*"],
		"Resource":["acs:ossvector:*:*:` + *bucket + `/points"]}]}`
	about := &vectors.GetBucketPolicyRequest{Bucket: bucket}
	listing := &vectors.ListVectorsRequest{Bucket: bucket, IndexName: index}

	must(client.PutBucketPolicy(t.Context(), &vectors.PutBucketPolicyRequest{
		Bucket: bucket, Body: strings.NewReader(policy),
	}))
	same(t, must(client.GetBucketPolicy(t.Context(), about)).Body, policy)
	refused(t, 403, "AccessDenied", failure(client.ListVectors(t.Context(), listing)))

	must(client.DeleteBucketPolicy(t.Context(), &vectors.DeleteBucketPolicyRequest{Bucket: bucket}))
	refused(t, 404, "NoSuchBucketPolicy", failure(client.GetBucketPolicy(t.Context(), about)))
	must(client.ListVectors(t.Context(), listing))
}

func TestLogging(t *testing.T) {
	bucket := bucketWithIndex(t)
	settings := func() *vectors.LoggingEnabled {
		about := &vectors.GetBucketLoggingRequest{Bucket: bucket}
		return must(client.GetBucketLogging(t.Context(), about)).BucketLoggingStatus.LoggingEnabled
	}
	enabled := &vectors.LoggingEnabled{
		TargetBucket: oss.Ptr("audit"), TargetPrefix: oss.Ptr("go/"), LoggingRole: oss.Ptr("role"),
	}
	must(client.PutBucketLogging(t.Context(), &vectors.PutBucketLoggingRequest{
		Bucket: bucket, BucketLoggingStatus: &vectors.BucketLoggingStatus{LoggingEnabled: enabled},
	}))
	same(t, settings(), enabled)
	must(client.DeleteBucketLogging(t.Context(), &vectors.DeleteBucketLoggingRequest{Bucket: bucket}))
	same(t, settings(), vectors.LoggingEnabled{})
}

func TestErrors(t *testing.T) {
	bucket := bucketWithIndex(t)
	remove := &vectors.DeleteVectorBucketRequest{Bucket: bucket}
	refused(t, 403, "SignatureDoesNotMatch", failure(connectWith("wrong").DeleteVectorBucket(t.Context(), remove)))
	refused(t, 409, "VectorBucketNotEmpty", failure(client.DeleteVectorBucket(t.Context(), remove)))
	refused(t, 409, "VectorBucketIndexAlreadyExist", failure(putIndex(t, bucket, index)))
	refused(t, 400, "InvalidArgument", failure(client.PutVectors(t.Context(), &vectors.PutVectorsRequest{
		Bucket: bucket, IndexName: index, Vectors: []object{{"key": "short", "data": object{"float32": []int{1}}}},
	})))
}
