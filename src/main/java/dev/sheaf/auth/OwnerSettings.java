package dev.sheaf.auth;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The parts of the owner's identity that the operator chose. The rest is kept from the last start, or generated. */
public record OwnerSettings(
        @Nullable String accessKeyId,
        @Nullable Secret secret,
        @Nullable String accountId) {
    public static final OwnerSettings NONE = new OwnerSettings(null, null, null);

    public OwnerSettings {
        if ((accessKeyId == null) != (secret == null)) {
            throw SheafException.invalid("Only one of SHEAF_ACCESS_KEY_ID and SHEAF_ACCESS_KEY_SECRET is set. Set both,"
                    + " or neither to use the key kept in the data folder.");
        }
        // The value is not shown: a malformed id is often the secret, in the wrong variable.
        if (accessKeyId != null && !KeyFolder.KEY_ID.matcher(accessKeyId).matches()) {
            throw SheafException.invalid("SHEAF_ACCESS_KEY_ID cannot be used in a signature. Use 1 to 128 letters,"
                    + " digits, '.', '_' and '-', starting with a letter or digit.");
        }
        if (accountId != null && !accountId.matches("[0-9]{1,32}")) {
            throw SheafException.invalid("SHEAF_ACCOUNT_ID is " + Quote.text(accountId)
                    + ", but the OSS clients need 1 to 32 decimal digits. Use a number such as 123456789012.");
        }
    }

    /** Reads the three {@code SHEAF_*} variables. An empty one counts as unset. */
    public static OwnerSettings fromEnvironment(Map<String, String> environment) {
        String secret = variable(environment, "SHEAF_ACCESS_KEY_SECRET");
        return new OwnerSettings(
                variable(environment, "SHEAF_ACCESS_KEY_ID"),
                secret == null ? null : new Secret(secret),
                variable(environment, "SHEAF_ACCOUNT_ID"));
    }

    private static @Nullable String variable(Map<String, String> environment, String name) {
        String value = environment.getOrDefault(name, "").strip();
        return value.isEmpty() ? null : value;
    }
}
