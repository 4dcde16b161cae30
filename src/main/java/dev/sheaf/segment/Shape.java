package dev.sheaf.segment;

import dev.sheaf.vector.Metric;
import java.util.List;

/** What all vectors of an index have in common. It never changes. */
public record Shape(int dimension, Metric metric, List<String> nonFilterableKeys) {
    public Shape {
        nonFilterableKeys = List.copyOf(nonFilterableKeys);
    }
}
