package dev.sheaf.auth;

/** The one account of a server, and the key that may do everything in it. */
public record Owner(String accountId, AccessKey key) {
    private static final int ARN_ACCOUNT_DIGITS = 12;

    /** The account id as ARNs need it: its last twelve digits, padded with zeros. */
    public String arnAccountId() {
        String padded = "0".repeat(ARN_ACCOUNT_DIGITS) + accountId;
        return padded.substring(padded.length() - ARN_ACCOUNT_DIGITS);
    }
}
