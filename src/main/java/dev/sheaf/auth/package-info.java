/**
 * Who may do what: access keys ({@link dev.sheaf.auth.KeyStore}) and the one decision that both wire dialects ask for
 * ({@link dev.sheaf.auth.AccessControl}), from a key's grants and a bucket's policy.
 */
package dev.sheaf.auth;
