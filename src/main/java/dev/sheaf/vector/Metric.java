package dev.sheaf.vector;

import java.util.Locale;
import java.util.Optional;

/** How an index measures distance. Smaller is nearer. */
public enum Metric {
    /** The straight-line distance, not its square. */
    EUCLIDEAN,
    /** One minus the cosine of the angle, from 0 to 2. */
    COSINE;

    /** The name in both APIs and in stored files. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public static Optional<Metric> labelled(String label) {
        for (Metric metric : values()) {
            if (metric.label().equals(label)) {
                return Optional.of(metric);
            }
        }
        return Optional.empty();
    }
}
