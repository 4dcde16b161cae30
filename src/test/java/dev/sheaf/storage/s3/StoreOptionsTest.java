package dev.sheaf.storage.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.SheafException;
import java.net.URI;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Nothing here connects to anything. */
class StoreOptionsTest {
    @ParameterizedTest
    @CsvSource({
        "s3://bucket, bucket, ''",
        "s3://bucket/, bucket, ''",
        "s3://my.bucket-1/a, my.bucket-1, a/",
        "s3://bucket/a/env=b_1/, bucket, a/env=b_1/"
    })
    void splitsTheUrl(String url, String bucket, String prefix) {
        var options = new StoreOptions(url, null, null, "id", "hunter2");
        assertThat(options.bucket()).isEqualTo(bucket);
        assertThat(options.prefix()).isEqualTo(prefix);
        assertThat(options.toString()).contains(bucket).doesNotContain("hunter2");
    }

    @ParameterizedTest
    @CsvSource({
        "bucket/a,,,,, s3://BUCKET/PREFIX",
        "oss://bucket,,,,, store.endpoint",
        "s3://,,,,, s3://BUCKET/PREFIX",
        "s3:///a,,,,, bucket's name",
        "s3://localhost:9000/bucket,,,,, belong in store.endpoint",
        "s3://id:hunter2@bucket/a,,,,, must hold no key",
        "s3://bucket//a,,,,, one / between",
        "s3://bucket/a/../b,,,,, The prefix",
        "s3://bucket/a?secret=hunter2,,,,, The prefix",
        "s3://bucket, localhost:9000,,,, http://HOST:PORT",
        "s3://bucket, http://localhost:99999,,,, http://HOST:PORT",
        "s3://bucket, http://id:hunter2@localhost,,,, must hold no key",
        "s3://bucket, http://localhost/bucket,,,, belong in store.url",
        "s3://bucket,, us east,,, us-east-1",
        "s3://bucket,,, id,, Give both",
        "s3://bucket,,,, hunter2, Give both",
        "s3://bucket,,, id hunter2, hunter2, Copy it again",
        "s3://bucket,,, id, '', secret-access-key is empty"
    })
    void refusesWithTheRemedy(String url, URI endpoint, String region, String id, String secret, String remedy) {
        assertThatThrownBy(() -> new StoreOptions(url, endpoint, region, id, secret))
                .isInstanceOf(SheafException.class)
                .hasMessageContaining(remedy)
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @CsvSource({
        ", false, false,",
        "http://127.0.0.1:9000, true, false,",
        "http://[::1]:9000, true, false,",
        "http://LOCALHOST, true, false,",
        "http://ceph:7480, true, false,",
        "https://objects.example.com, false, false,",
        "https://s3.eu-west-1.amazonaws.com, false, false, eu-west-1",
        "https://oss-cn-hangzhou.aliyuncs.com, false, true, cn-hangzhou",
        "https://s3.oss-ap-southeast-1-internal.aliyuncs.com, false, true, ap-southeast-1",
        "https://oss-accelerate.aliyuncs.com, false, true,"
    })
    void readsTheEndpointsHost(URI endpoint, boolean byPath, boolean alibaba, String region) {
        assertThat(Endpoints.isAddressedByPath(endpoint)).isEqualTo(byPath);
        assertThat(Endpoints.isAlibaba(endpoint)).isEqualTo(alibaba);
        assertThat(Endpoints.region(endpoint).orElse(null)).isEqualTo(region);
    }
}
