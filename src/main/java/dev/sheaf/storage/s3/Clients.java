package dev.sheaf.storage.s3;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import java.time.Duration;
import java.util.Optional;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkClientException;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.http.apache5.ProxyConfiguration;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.regions.providers.AwsProfileRegionProvider;
import software.amazon.awssdk.regions.providers.AwsRegionProvider;
import software.amazon.awssdk.regions.providers.AwsRegionProviderChain;
import software.amazon.awssdk.regions.providers.DefaultAwsRegionProviderChain;
import software.amazon.awssdk.regions.providers.SystemSettingsRegionProvider;
import software.amazon.awssdk.services.s3.LegacyMd5Plugin;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/** Sets the SDK up to speak the S3 that every store understands. */
final class Clients {
    /** Under the 20 s after which Amazon S3 drops an idle connection. */
    private static final Duration LONGEST_IDLE = Duration.ofSeconds(15);

    private Clients() {}

    static S3Client create(StoreOptions options, Duration longestSilence) {
        S3ClientBuilder client = S3Client.builder()
                .credentialsProvider(credentials(options))
                .region(region(options))
                .defaultsMode(DefaultsMode.STANDARD)
                .httpClientBuilder(http(options, longestSilence))
                // Requests does the retrying: the SDK's hides lost replies, and stops for a while after an outage.
                .overrideConfiguration(settings -> settings.retryStrategy(AwsRetryStrategy.doNotRetry()))
                // Ceph and OSS refuse the newer checksums and the encoding that carries them.
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .addPlugin(LegacyMd5Plugin.create())
                .serviceConfiguration(s3 -> s3.chunkedEncodingEnabled(false)
                        // Waiting for "100 Continue" would double the round trips of a put.
                        .expectContinueEnabled(false)
                        .pathStyleAccessEnabled(Endpoints.isAddressedByPath(options.endpoint())));
        if (options.endpoint() != null) {
            client.endpointOverride(options.endpoint());
        }
        return client.build();
    }

    private static Apache5HttpClient.Builder http(StoreOptions options, Duration longestSilence) {
        boolean mayUseProxy = !Endpoints.isLoopback(options.endpoint());
        return Apache5HttpClient.builder()
                .maxConnections(ObjectStore.PARALLEL_CALLS)
                .connectionTimeout(longestSilence)
                .connectionAcquisitionTimeout(longestSilence)
                .socketTimeout(longestSilence)
                .connectionMaxIdleTime(LONGEST_IDLE)
                .expectContinueEnabled(false)
                .proxyConfiguration(ProxyConfiguration.builder()
                        .useEnvironmentVariableValues(mayUseProxy)
                        .useSystemPropertyValues(mayUseProxy)
                        .build());
    }

    private static AwsCredentialsProvider credentials(StoreOptions options) {
        if (options.accessKeyId() != null) {
            return StaticCredentialsProvider.create(
                    AwsBasicCredentials.create(options.accessKeyId(), options.secretAccessKey()));
        }
        DefaultCredentialsProvider usual = DefaultCredentialsProvider.builder()
                .asyncCredentialUpdateEnabled(true)
                .build();
        try {
            usual.resolveCredentials();
            return usual;
        } catch (SdkClientException _) {
            usual.close();
            throw new SheafException(
                    Problem.STORE_UNAVAILABLE,
                    "There is no key for the store " + options + ". Set store.access-key-id and"
                            + " store.secret-access-key, or give the AWS SDK one: in AWS_ACCESS_KEY_ID and"
                            + " AWS_SECRET_ACCESS_KEY, in a profile, or through a role.");
        }
    }

    private static Region region(StoreOptions options) {
        return Optional.ofNullable(options.region())
                .or(() -> Endpoints.region(options.endpoint()))
                .map(Region::of)
                .orElseGet(() -> usualRegion(options));
    }

    /** Most other stores take any region, and Amazon S3 names the right one when it refuses. */
    private static Region usualRegion(StoreOptions options) {
        boolean mayAskTheInstance = options.endpoint() == null && options.accessKeyId() == null;
        AwsRegionProvider sources = mayAskTheInstance
                ? new DefaultAwsRegionProviderChain()
                : new AwsRegionProviderChain(new SystemSettingsRegionProvider(), new AwsProfileRegionProvider());
        try {
            return sources.getRegion();
        } catch (SdkClientException _) {
            return Region.US_EAST_1;
        }
    }
}
