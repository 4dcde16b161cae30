package dev.sheaf.auth;

import dev.sheaf.error.Quote;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a caller may do something. Nothing here blocks. In order:
 *
 * <ol>
 *   <li>The owner may always read, replace and delete a policy, so no policy can lock it out for good.
 *   <li>A Deny in the bucket's policy refuses anyone, the owner too.
 *   <li>The owner, a key's grant, or an Allow in the policy permits.
 *   <li>Everything else is refused.
 * </ol>
 */
public final class AccessControl {
    /** The bucket attribute that holds the policy, as it was written. */
    public static final String POLICY_ATTRIBUTE = "policy";

    private static final int MOST_CACHED_POLICIES = 10_000;
    private static final int LONGEST_INDEX_NAME = 63;

    private enum Verdict {
        PERMITTED,
        DENIED_BY_POLICY,
        NOT_GRANTED,
    }

    private record Parsed(String text, Policy policy) {}

    private final Owner owner;
    private final InstantSource clock;
    private final Map<String, Parsed> policiesByBucket = new ConcurrentHashMap<>();

    public AccessControl(Owner owner, InstantSource clock) {
        this.owner = owner;
        this.clock = clock;
    }

    /** Throws {@link InvalidPolicyException} unless the text may be stored as a policy. */
    public static void validatePolicy(String text) {
        PolicyParser.parse(text);
    }

    /**
     * For the two actions that have no bucket yet. Only the owner creates buckets. A key with a grant may list them,
     * and is to be shown those for which {@link #permits} allows {@link Action#GET_BUCKET}.
     */
    public void check(Caller caller, Action action) {
        AccessKey key = caller.key();
        boolean mayList = key != null && !key.grants().isEmpty();
        if (!caller.isOwner() && !(action == Action.LIST_BUCKETS && mayList)) {
            throw new NotPermittedException(describe(caller) + " may not call " + describe(action)
                    + ". Sign the request with the owner's key.");
        }
    }

    /**
     * Throws {@link NotPermittedException} unless the caller may do this.
     *
     * @param index the index that the request names, whether or not it exists; null for the bucket itself
     */
    public void check(Caller caller, Action action, BucketFacts bucket, @Nullable String index) {
        Verdict verdict = decide(caller, action, bucket, index);
        if (verdict != Verdict.PERMITTED) {
            throw refusal(verdict, caller, action, bucket, index);
        }
    }

    /** For a request that is permitted as one action on a bucket, and has the effect of this other one. */
    public void checkNotDenied(Caller caller, Action action, BucketFacts bucket) {
        if (decide(caller, action, bucket, null) == Verdict.DENIED_BY_POLICY) {
            throw refusal(Verdict.DENIED_BY_POLICY, caller, action, bucket, null);
        }
    }

    public boolean permits(Caller caller, Action action, BucketFacts bucket, @Nullable String index) {
        return decide(caller, action, bucket, index) == Verdict.PERMITTED;
    }

    /**
     * Refuses a caller that could not do this to any index of the bucket. It lets a server turn a request away before
     * reading the body that names the index; {@link #check} must still follow.
     */
    public void checkBeforeBody(Caller caller, Action action, BucketFacts bucket) {
        if (!caller.isOwner()
                && !isGranted(caller, action, bucket)
                && !policyOf(bucket).allowsSomewhere(request(caller, action, bucket, null))) {
            throw refusal(Verdict.NOT_GRANTED, caller, action, bucket, null);
        }
    }

    private Verdict decide(Caller caller, Action action, BucketFacts bucket, @Nullable String index) {
        if (caller.isOwner() && action.managesPolicy()) {
            return Verdict.PERMITTED;
        }
        Policy policy = policyOf(bucket);
        Policy.Request request = request(caller, action, bucket, index);
        if (policy.denies(request)) {
            return Verdict.DENIED_BY_POLICY;
        }
        return caller.isOwner() || isGranted(caller, action, bucket) || policy.allows(request)
                ? Verdict.PERMITTED
                : Verdict.NOT_GRANTED;
    }

    private Policy.Request request(Caller caller, Action action, BucketFacts bucket, @Nullable String index) {
        // Matching takes time by the name's length. What is left of a name that is too long still names no index.
        String bounded = index != null && index.length() > LONGEST_INDEX_NAME
                ? index.substring(0, LONGEST_INDEX_NAME + 1)
                : index;
        return new Policy.Request(owner, caller, action, bucket.name(), bounded, clock);
    }

    private static boolean isGranted(Caller caller, Action action, BucketFacts bucket) {
        AccessKey key = caller.key();
        if (key != null) {
            for (Grant grant : key.grants()) {
                if (grant.isFor(bucket.name(), bucket.createdAt()) && action.isCoveredBy(grant.level())) {
                    return true;
                }
            }
        }
        return false;
    }

    private Policy policyOf(BucketFacts bucket) {
        String text = bucket.attributes().get(POLICY_ATTRIBUTE);
        if (text == null) {
            return Policy.NONE;
        }
        Parsed cached = policiesByBucket.get(bucket.name());
        // The catalog hands out the same string until the policy changes, so this compares two references.
        if (cached != null && cached.text().equals(text)) {
            return cached.policy();
        }
        if (policiesByBucket.size() >= MOST_CACHED_POLICIES) {
            policiesByBucket.clear();
        }
        Policy policy = parseStored(text);
        policiesByBucket.put(bucket.name(), new Parsed(text, policy));
        return policy;
    }

    private static Policy parseStored(String text) {
        try {
            return PolicyParser.parse(text);
        } catch (InvalidPolicyException _) {
            // Only a later release can have stored it, and it may hold a Deny.
            return Policy.DENY_ALL;
        }
    }

    private static NotPermittedException refusal(
            Verdict verdict, Caller caller, Action action, BucketFacts bucket, @Nullable String index) {
        String target =
                (index == null ? "" : "index " + Quote.text(index) + " in ") + "bucket " + Quote.text(bucket.name());
        String remedy;
        if (verdict == Verdict.DENIED_BY_POLICY) {
            remedy = "The bucket's policy denies it; the owner can change the policy.";
        } else if (caller.key() == null) {
            remedy = "Sign the request with an access key.";
        } else {
            remedy =
                    "Use a key that was granted this ('sheaf keys create --help'), or allow it in the bucket's policy.";
        }
        return new NotPermittedException(
                describe(caller) + " may not call " + describe(action) + " on " + target + ". " + remedy);
    }

    private static String describe(Caller caller) {
        AccessKey key = caller.key();
        return key == null ? "A request without credentials" : "The key " + Quote.text(key.id());
    }

    private static String describe(Action action) {
        if (action == Action.QUERY_CONTENT || action == Action.LIST_CONTENT) {
            return action.ossName() + " with a filter, data or metadata (which needs s3vectors:GetVectors)";
        }
        return action.ossName().equals(action.s3Name())
                ? action.ossName()
                : action.ossName() + " (" + action.s3Name() + ")";
    }
}
