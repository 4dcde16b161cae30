package dev.sheaf.auth;

import java.time.Instant;
import java.util.Map;

/** What a decision needs to know about a bucket: its identity, and the attributes that hold its policy. */
public record BucketFacts(String name, Instant createdAt, Map<String, String> attributes) {}
