package dev.sheaf.auth;

import dev.sheaf.error.Quote;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The condition operators and keys that Sheaf can evaluate. Any other makes a condition that has no answer. */
final class Conditions {
    /** Bounds the cost of matching wildcards against a header that the caller chose. */
    private static final int LONGEST_TESTED_VALUE = 256;

    private static final String IF_EXISTS = "IfExists";
    private static final Condition UNKNOWN = _ -> Optional.empty();
    private static final Map<String, String> OPPOSITES = Map.of(
            "StringNotEquals", "StringEquals",
            "StringNotEqualsIgnoreCase", "StringEqualsIgnoreCase",
            "StringNotLike", "StringLike",
            "NumericNotEquals", "NumericEquals",
            "DateNotEquals", "DateEquals",
            "NotIpAddress", "IpAddress");
    private static final Map<String, IntPredicate> ORDERS = Map.of(
            "Equals", order -> order == 0,
            "LessThan", order -> order < 0,
            "LessThanEquals", order -> order <= 0,
            "GreaterThan", order -> order > 0,
            "GreaterThanEquals", order -> order >= 0);

    /** Reads one key's value from a request; null if the request has none. */
    private interface Fact {
        @Nullable
        String of(Policy.Request request);
    }

    /** Turns a listed value into a test. Both steps throw if their text is not of the operator's type. */
    private interface Operator {
        Predicate<String> against(String listed);
    }

    private Conditions() {}

    static Condition parse(String operatorName, String key, List<String> values, String place) {
        Fact fact = fact(key);
        if (fact == null || values.stream().anyMatch(value -> value.contains("${"))) {
            return UNKNOWN;
        }
        if (operatorName.equals("Null")) {
            Predicate<String> listed = anyOf(Conditions::sameBoolean, values, place);
            return request -> Optional.of(listed.test(String.valueOf(fact.of(request) == null)));
        }
        boolean ifExists = operatorName.endsWith(IF_EXISTS);
        String name = operatorName.substring(0, operatorName.length() - (ifExists ? IF_EXISTS.length() : 0));
        boolean negated = OPPOSITES.containsKey(name);
        Operator operator = operator(OPPOSITES.getOrDefault(name, name));
        if (operator == null) {
            return UNKNOWN;
        }
        Predicate<String> listed = anyOf(operator, values, place);
        return request -> {
            String actual = fact.of(request);
            if (actual == null) {
                return Optional.of(ifExists || negated);
            }
            try {
                return actual.length() > LONGEST_TESTED_VALUE
                        ? Optional.empty()
                        : Optional.of(listed.test(actual) != negated);
            } catch (IllegalArgumentException | DateTimeException _) {
                return Optional.empty();
            }
        };
    }

    private static @Nullable Fact fact(String key) {
        return switch (key.toLowerCase(Locale.ROOT)) {
            case "acs:sourceip", "aws:sourceip" -> request -> request.caller().sourceIp();
            case "acs:securetransport", "aws:securetransport" ->
                request -> String.valueOf(request.caller().secure());
            case "acs:currenttime", "aws:currenttime" ->
                request -> request.clock().instant().toString();
            case "aws:epochtime" ->
                request -> String.valueOf(request.clock().instant().getEpochSecond());
            case "acs:useragent", "aws:useragent" -> request -> request.caller().userAgent();
            case "acs:referer", "aws:referer" -> request -> request.caller().referer();
            case "acs:accessid", "aws:userid", "aws:username" -> Conditions::keyId;
            case "aws:principalaccount" ->
                request ->
                        request.caller().key() == null ? null : request.owner().arnAccountId();
            default -> null;
        };
    }

    private static @Nullable String keyId(Policy.Request request) {
        AccessKey key = request.caller().key();
        return key == null ? null : key.id();
    }

    private static @Nullable Operator operator(String name) {
        if (name.startsWith("Numeric")) {
            return ordered(name.substring("Numeric".length()), BigDecimal::new);
        }
        if (name.startsWith("Date")) {
            return ordered(name.substring("Date".length()), Conditions::instant);
        }
        return switch (name) {
            case "StringEquals" -> listed -> listed::equals;
            case "StringEqualsIgnoreCase" -> listed -> listed::equalsIgnoreCase;
            case "StringLike" -> listed -> actual -> Wildcards.matches(listed, actual);
            case "Bool" -> Conditions::sameBoolean;
            case "IpAddress" -> listed -> AddressRange.parse(listed)::contains;
            default -> null;
        };
    }

    private static <T extends Comparable<T>> @Nullable Operator ordered(String relation, Function<String, T> parse) {
        IntPredicate holds = ORDERS.get(relation);
        if (holds == null) {
            return null;
        }
        return listed -> {
            T bound = parse.apply(listed);
            return actual -> holds.test(parse.apply(actual).compareTo(bound));
        };
    }

    private static Predicate<String> anyOf(Operator operator, List<String> values, String place) {
        var tests = new ArrayList<Predicate<String>>();
        for (String value : values) {
            try {
                tests.add(operator.against(value));
            } catch (IllegalArgumentException | DateTimeException _) {
                throw new InvalidPolicyException(place + " cannot compare with " + Quote.text(value)
                        + ". Write addresses like 192.0.2.0/24, times like 2026-01-02T03:04:05Z, and booleans as true"
                        + " or false.");
            }
        }
        return actual -> tests.stream().anyMatch(test -> test.test(actual));
    }

    private static Predicate<String> sameBoolean(String listed) {
        boolean expected = bool(listed);
        return actual -> bool(actual) == expected;
    }

    private static boolean bool(String text) {
        if (!text.equalsIgnoreCase("true") && !text.equalsIgnoreCase("false")) {
            throw new IllegalArgumentException("not a boolean");
        }
        return Boolean.parseBoolean(text);
    }

    private static Instant instant(String text) {
        if (text.chars().allMatch(Character::isDigit)) {
            return Instant.ofEpochSecond(Long.parseLong(text));
        }
        return text.contains("T")
                ? OffsetDateTime.parse(text).toInstant()
                : LocalDate.parse(text).atStartOfDay(ZoneOffset.UTC).toInstant();
    }
}
