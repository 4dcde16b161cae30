package dev.sheaf.auth;

import static dev.sheaf.auth.Action.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccessControlTest {
    private static final Instant CREATED = Instant.parse("2026-01-01T00:00:00Z");
    private static final Instant NOW = Instant.parse("2026-06-01T12:00:00Z");
    private static final AccessKey OWNER_KEY = new AccessKey("root", new Secret("s"), true, "", NOW, List.of());
    private static final Caller OWNER = caller(OWNER_KEY);
    private static final Caller ALICE = holding();
    private static final Caller ANONYMOUS = caller(null);

    private final AccessControl access =
            new AccessControl(new Owner("1234567890123456", OWNER_KEY), InstantSource.fixed(NOW));

    @Test
    void aNewKeyCanDoNothing() {
        assertThat(permitted(ALICE, bucket())).isEmpty();
        assertThatThrownBy(() -> access.check(ALICE, LIST_BUCKETS)).isInstanceOf(NotPermittedException.class);
    }

    @Test
    void grantsNeverCoverTheBucketsOwnSettings() {
        List<Action> reads = permitted(holding(new Grant("docs", CREATED, Grant.Level.READ_ONLY)), bucket());
        List<Action> writes = permitted(holding(new Grant("docs", CREATED, Grant.Level.READ_WRITE)), bucket());
        assertThat(reads)
                .contains(QUERY_VECTORS, QUERY_CONTENT)
                .allMatch(each -> each.ossName().matches("(Get|List|Count|Query).*"));
        assertThat(writes).containsAll(reads).contains(PUT_VECTORS, DELETE_VECTORS, CREATE_INDEX, DELETE_INDEX);
        assertThat(writes).doesNotContain(DELETE_BUCKET, GET_POLICY, PUT_POLICY, DELETE_POLICY, DELETE_LOGGING);
    }

    @Test
    void aGrantEndsWithItsBucket() {
        Caller writer = holding(new Grant("docs", CREATED, Grant.Level.READ_WRITE));
        assertThat(permitted(writer, new BucketFacts("docs", CREATED.plusMillis(1), Map.of())))
                .isEmpty();
    }

    @Test
    void aDenyBindsTheOwnerExceptOverThePolicyItself() {
        BucketFacts bucket = bucket(statement("Allow", "", ""), statement("Deny", "", ""));
        assertThat(permitted(OWNER, bucket)).containsExactly(PUT_POLICY, GET_POLICY, DELETE_POLICY);
        assertThat(permitted(ALICE, bucket)).isEmpty();
    }

    @Test
    void aStoredPolicyThatCannotBeReadDeniesEverything() {
        var bucket = new BucketFacts("docs", CREATED, Map.of(AccessControl.POLICY_ATTRIBUTE, "{\"Future\":1}"));
        assertThat(permitted(OWNER, bucket)).containsExactly(PUT_POLICY, GET_POLICY, DELETE_POLICY);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'oss:PutVectorIndex'          | CREATE_INDEX
            's3vectors:CreateIndex'       | CREATE_INDEX
            'OSSVECTOR:putvectors'        | PUT_VECTORS
            'oss:Query*'                  | QUERY_VECTORS QUERY_CONTENT
            's3vectors:Query*'            | QUERY_VECTORS
            's3vectors:GetVectors'        | GET_VECTORS QUERY_CONTENT LIST_CONTENT
            ['oss:GetVectors','s3:Get*']  | GET_VECTORS
            's3vectors:???VectorBucket'   | GET_BUCKET
            """)
    void actionsAreNamedInEitherSpelling(String names, String expected) {
        assertThat(permitted(ALICE, bucket(statement("Allow", "Action", names))))
                .map(Action::name)
                .containsExactly(expected.split(" "));
        assertThat(permitted(ALICE, bucket(statement("Allow", "NotAction", names))))
                .map(Action::name)
                .contains("DELETE_VECTORS")
                .doesNotContain(expected.split(" "));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            # principal                                    | an Allow admits | a Deny stops
            '*'                                            | alice anonymous | owner alice anonymous
            []                                             | alice anonymous | owner alice anonymous
            {'AWS':'*'}                                    | alice anonymous | owner alice anonymous
            ['alice','bob']                                | alice           | alice
            {'AWS':['arn:aws:iam::567890123456:user/alice']} | alice         | alice
            'acs:ram::1234567890123456:user/alice'         | alice           | alice
            {'AWS':'arn:aws:iam::999999999999:user/alice'} | ``              | ``
            [1234567890123456]                             | ``              | owner
            {'AWS':'arn:aws:iam::567890123456:root'}       | ``              | owner alice
            {'Service':'alice'}                            | ``              | ``
            """)
    void principals(String principal, String admitted, String stopped) {
        BucketFacts allowing = bucket(statement("Allow", "Principal", principal));
        BucketFacts denying = bucket(statement("Allow", "", ""), statement("Deny", "Principal", principal));
        assertThat(who(allowing, true)).isEqualTo(("owner " + admitted).strip());
        assertThat(who(denying, false)).isEqualTo(stopped);
    }

    @Test
    void notPrincipalSparesOnlyThoseNamed() {
        String owner = "{'AWS':'arn:aws:iam::567890123456:root'}";
        assertThat(who(bucket(statement("Allow", "", ""), statement("Deny", "NotPrincipal", owner)), true))
                .isEqualTo("owner");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            # resource                                                    | bucket | index | its data | other data
            *                                                             | true   | true  | true     | true
            acs:ossvector:*:*:docs                                        | true   | false | false    | false
            acs:ossvector:cn-hangzhou:1:docs/idx                          | false  | true  | true     | false
            acs:ossvector:*:*:docs/idx/*                                  | false  | false | true     | false
            acs:ossvector:*:*:bucket/docs/*                               | false  | true  | true     | true
            acs:ossvector:*:*:other/*                                     | false  | false | false    | false
            arn:aws:s3vectors:us-east-1:123456789012:bucket/docs          | true   | false | false    | false
            arn:aws:s3vectors:*:*:bucket/docs/index/idx                   | false  | true  | true     | false
            arn:aws-cn:s3vectors:*:*:bucket/docs/*                        | false  | true  | true     | true
            arn:aws:s3vectors:*                                           | true   | true  | true     | true
            arn:aws:s3:::bucket/docs/*                                    | false  | false | false    | false
            """)
    void resources(String resource, boolean itself, boolean index, boolean data, boolean otherData) {
        BucketFacts bucket = bucket(statement("Allow", "Resource", "'" + resource + "'"));
        assertThat(List.of(
                        access.permits(ALICE, GET_BUCKET, bucket, null),
                        access.permits(ALICE, DELETE_INDEX, bucket, "idx"),
                        access.permits(ALICE, PUT_VECTORS, bucket, "idx"),
                        access.permits(ALICE, PUT_VECTORS, bucket, "idx2")))
                .containsExactly(itself, index, data, otherData);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            met     | {'IpAddress':{'acs:SourceIp':['10.0.0.0/8','192.0.2.0/25']}}
            unmet   | {'IpAddress':{'aws:SourceIp':'192.0.2.128/25'}}
            met     | {'IpAddress':{'acs:SourceIp':'192.0.*'}}
            unmet   | {'IpAddress':{'aws:SourceIp':'::/0'}}
            unmet   | {'NotIpAddress':{'aws:sourceip':['192.0.2.7','10.0.0.1']}}
            met     | {'Bool':{'aws:SecureTransport':false}}
            met     | {'DateLessThan':{'aws:CurrentTime':'2026-06-01T20:00:01+08:00'}}
            unmet   | {'DateGreaterThan':{'acs:CurrentTime':'2026-06-02'}}
            met     | {'NumericGreaterThanEquals':{'aws:EpochTime':1780315200}}
            met     | {'StringLike':{'acs:UserAgent':'cur?/*'}}
            unmet   | {'StringEquals':{'aws:UserAgent':'CURL/8'}}
            unmet   | {'StringNotEqualsIgnoreCase':{'aws:UserAgent':'CURL/8'}}
            unmet   | {'StringEquals':{'aws:Referer':'a'}}
            met     | {'StringEqualsIfExists':{'aws:Referer':'a'}}
            met     | {'StringNotLike':{'aws:Referer':'a*'}}
            met     | {'Null':{'aws:Referer':'true'}}
            unmet   | {'StringEquals':{'acs:AccessId':'alice','aws:PrincipalAccount':'1'}}
            unknown | {'StringEquals':{'acs:SourceVpc':'vpc-1'}}
            unknown | {'StringNotEquals':{'acs:SourceVpc':'vpc-1'}}
            unknown | {'StringEqualsIfExists':{'aws:SourceVpce':'vpce-1'}}
            unknown | {'Null':{'aws:MultiFactorAuthAge':'true'}}
            unknown | {'ForAllValues:StringEquals':{'aws:UserAgent':'curl/8'}}
            unknown | {'StringNotEquals':{'aws:UserAgent':'${aws:username}'}}
            unknown | {'NumericNotEquals':{'aws:UserAgent':1}}
            unknown | {'Bool':{'aws:SecureTransport':false},'Sometimes':{'aws:SourceIp':'1'}}
            """)
    void anUnknownConditionNeitherGrantsNorLiftsADeny(String outcome, String condition) {
        BucketFacts allowing = bucket(statement("Allow", "Condition", condition));
        BucketFacts denying = bucket(statement("Allow", "", ""), statement("Deny", "Condition", condition));
        assertThat(access.permits(ALICE, GET_BUCKET, allowing, null)).isEqualTo(outcome.equals("met"));
        assertThat(access.permits(ALICE, GET_BUCKET, denying, null)).isEqualTo(outcome.equals("unmet"));
    }

    @Test
    void anOverlongHeaderDoesNotDodgeADeny() {
        var verbose = new Caller(OWNER_KEY, "::1", false, "x".repeat(5000), null);
        BucketFacts bucket = bucket(statement("Deny", "Condition", "{'StringLike':{'aws:UserAgent':'*bot*'}}"));
        assertThat(access.permits(OWNER, GET_BUCKET, bucket, null)).isTrue();
        assertThat(access.permits(verbose, GET_BUCKET, bucket, null)).isFalse();
    }

    @Test
    void onlyHopelessCallersAreTurnedAwayBeforeTheBody() {
        BucketFacts bucket = bucket(
                "{'Effect':'Allow','Principal':'alice','Action':'oss:PutVectors','Resource':'acs:ossvector:*:*:docs/idx'}");
        access.checkBeforeBody(ALICE, PUT_VECTORS, bucket);
        assertThatThrownBy(() -> access.checkBeforeBody(ANONYMOUS, PUT_VECTORS, bucket))
                .hasMessageContaining("without credentials");
        assertThatThrownBy(() -> access.check(ALICE, PUT_VECTORS, bucket, "other"))
                .hasMessageContaining("'alice' may not call PutVectors on index 'other' in bucket 'docs'");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            Conditions  | {}                                          | unknown field 'Conditions'
            Sid         | 'a','Effect':'Deny'                         | Duplicate field
            Sid         | 'a','NotAction':'*'                         | exactly one of Action and NotAction
            Sid         | [[[[[[[[[1]]]]]]]]]                         | nesting depth
            Principal   | {'AWS':[]}                                  | at least one string
            Principal   | {}                                          | at least one string
            Principal   | {'aws':'*'}                                 | unknown kind
            Resource    | 'arn:aws:s3vectors:*:*:bucket/${aws:userid}'| policy variable
            Condition   | null                                        | holds a null
            Condition   | {'IpAddress':{}}                            | tests nothing
            Condition   | {'IpAddress':{'aws:SourceIp':'10.1/16'}}    | cannot compare with '10.1/16'
            Condition   | {'IpAddress':{'aws:SourceIp':'a.example'}}  | cannot compare
            Condition   | {'DateLessThan':{'aws:CurrentTime':'soon'}} | cannot compare
            """)
    void aDoubtfulPolicyIsRefusedWithItsCause(String field, String value, String cause) {
        assertThatThrownBy(() -> AccessControl.validatePolicy(policy(statement("Allow", field, value))))
                .isInstanceOf(InvalidPolicyException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void aPolicyMayFillTwentyKilobytesAndNoMore() {
        String small = policy(statement("Allow", "", ""));
        String full = small + " ".repeat(20_480 - small.length());
        AccessControl.validatePolicy(full);
        assertThatThrownBy(() -> AccessControl.validatePolicy(full + " ")).hasMessageContaining("20,481 bytes");
    }

    @Test
    void wildcardsAgreeWithRegularExpressions() {
        var random = new Random(1);
        for (int round = 0; round < 20_000; round++) {
            String pattern = randomText(random, "ab*?");
            String text = randomText(random, "ab*");
            assertThat(Wildcards.matches(pattern, text))
                    .as("%s against %s", pattern, text)
                    .isEqualTo(text.matches(pattern.replace("?", ".").replace("*", ".*")));
        }
        // A matcher that retried every star would never finish this one.
        assertThat(Wildcards.matches("*a".repeat(100) + "b", "a".repeat(256))).isFalse();
    }

    private static String randomText(Random random, String alphabet) {
        return random.ints(random.nextInt(7), 0, alphabet.length())
                .mapToObj(i -> alphabet.substring(i, i + 1))
                .collect(Collectors.joining());
    }

    private List<Action> permitted(Caller caller, BucketFacts bucket) {
        return Arrays.stream(Action.values())
                .filter(action -> action.scope() != Scope.ACCOUNT)
                .filter(action -> access.permits(caller, action, bucket, action.scope() == Scope.BUCKET ? null : "idx"))
                .toList();
    }

    private String who(BucketFacts bucket, boolean permitted) {
        Map<String, Caller> callers = Map.of("owner", OWNER, "alice", ALICE, "anonymous", ANONYMOUS);
        return List.of("owner", "alice", "anonymous").stream()
                .filter(name -> access.permits(callers.get(name), GET_BUCKET, bucket, null) == permitted)
                .collect(Collectors.joining(" "));
    }

    /** A statement about everyone and everything, except for the one field given. */
    private static String statement(String effect, String field, String value) {
        var text = new StringBuilder("{'Effect':'" + effect + "'");
        for (String required : List.of("Principal", "Action", "Resource")) {
            if (!field.endsWith(required)) {
                text.append(",'").append(required).append("':'*'");
            }
        }
        return text + (field.isEmpty() ? "" : ",'" + field + "':" + value) + "}";
    }

    private static String policy(String... statements) {
        return ("{'Version':'1','Statement':[" + String.join(",", statements) + "]}").replace('\'', '"');
    }

    private static BucketFacts bucket(String... statements) {
        if (statements.length == 0) {
            return new BucketFacts("docs", CREATED, Map.of());
        }
        AccessControl.validatePolicy(policy(statements));
        return new BucketFacts("docs", CREATED, Map.of(AccessControl.POLICY_ATTRIBUTE, policy(statements)));
    }

    private static Caller holding(Grant... grants) {
        return caller(new AccessKey("alice", new Secret("s"), false, "", NOW, List.of(grants)));
    }

    private static Caller caller(AccessKey key) {
        return new Caller(key, "192.0.2.7", false, "curl/8", null);
    }
}
