package dev.sheaf.auth;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What the names of actions, principals and resources mean, in both spellings. A name from elsewhere (another service,
 * another account, a role) is legal and matches nothing.
 */
final class PolicyNames {
    private static final Pattern ACCOUNT_MEMBER =
            Pattern.compile("(?:arn:aws[a-z-]*:iam|acs:ram):\\*?:([0-9]+|\\*):(?:root|user/(.+))");

    private PolicyNames() {}

    static Set<Action> actions(String pattern) {
        String lowerCase = pattern.toLowerCase(Locale.ROOT);
        Set<Action> actions = EnumSet.noneOf(Action.class);
        for (Action action : Action.values()) {
            if (Stream.of("oss:" + action.ossName(), "ossvector:" + action.ossName(), "s3vectors:" + action.s3Name())
                    .anyMatch(name -> Wildcards.matches(lowerCase, name.toLowerCase(Locale.ROOT)))) {
                actions.add(action);
            }
        }
        return actions;
    }

    /** @param accountMeansEveryKey whether naming the account takes in all of its keys, or the owner's alone */
    static Predicate<Policy.Request> principal(String name, boolean accountMeansEveryKey) {
        if (name.equals("*")) {
            return _ -> true;
        }
        Matcher member = ACCOUNT_MEMBER.matcher(name);
        if (!member.matches()) {
            return request -> hasKey(request, name)
                    || (isAccount(request, name) && speaksForAccount(request, accountMeansEveryKey));
        }
        String account = member.group(1);
        String user = member.group(2);
        return request -> (account.equals("*") || isAccount(request, account))
                && (user == null ? speaksForAccount(request, accountMeansEveryKey) : hasKey(request, user));
    }

    /** The region and account in a resource are ignored: a policy is only ever asked about its own bucket. */
    static Predicate<Policy.Request> resource(String pattern) {
        int lastColon = pattern.lastIndexOf(':');
        String path = pattern.substring(lastColon + 1);
        List<String> head = lastColon < 0
                ? List.of()
                : List.of(pattern.substring(0, lastColon).split(":", -1));
        boolean oss = fits(head, 0, "acs") && (fits(head, 1, "ossvector") || fits(head, 1, "oss"));
        boolean s3 = fits(head, 0, "arn") && fits(head, 2, "s3vectors");
        return request -> (s3 && Wildcards.matches(path, s3Path(request)))
                || (oss && ossPaths(request).stream().anyMatch(each -> Wildcards.matches(path, each)));
    }

    private static boolean fits(List<String> head, int position, String expected) {
        return position >= head.size() || Wildcards.matches(head.get(position), expected);
    }

    private static String s3Path(Policy.Request request) {
        return "bucket/" + request.bucket() + (request.index() == null ? "" : "/index/" + request.index());
    }

    /** OSS policies write an index as {@code B/I} or {@code bucket/B/I}, and its data also as {@code B/I/*}. */
    private static List<String> ossPaths(Policy.Request request) {
        String path = request.bucket() + (request.index() == null ? "" : "/" + request.index());
        var paths = new ArrayList<>(List.of(path, "bucket/" + path));
        if (request.action().scope() == Action.Scope.DATA) {
            paths.addAll(List.of(path + "/", "bucket/" + path + "/"));
        }
        return paths;
    }

    private static boolean hasKey(Policy.Request request, String id) {
        AccessKey key = request.caller().key();
        return key != null && key.id().equals(id);
    }

    private static boolean isAccount(Policy.Request request, String id) {
        return id.equals(request.owner().accountId())
                || id.equals(request.owner().arnAccountId());
    }

    private static boolean speaksForAccount(Policy.Request request, boolean everyKey) {
        return everyKey ? request.caller().key() != null : request.caller().isOwner();
    }
}
