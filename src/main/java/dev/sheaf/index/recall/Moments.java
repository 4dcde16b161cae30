package dev.sheaf.index.recall;

import java.util.PrimitiveIterator;
import java.util.stream.DoubleStream;

/** A running mean and variance. Once it weighs {@code window} values, older ones fade. */
final class Moments {
    private final int window;
    private double weight;
    private double mean;
    private double variance;

    Moments(int window) {
        this.window = window;
    }

    void add(double value) {
        weight = Math.min(weight + 1, window);
        double step = value - mean;
        mean += step / weight;
        variance += (step * (value - mean) - variance) / weight;
    }

    /** Lets all that came so far weigh no more than so many values. */
    void fadeTo(double most) {
        weight = Math.min(weight, most);
    }

    double weight() {
        return weight;
    }

    double mean() {
        return weight == 0 ? Double.NaN : mean;
    }

    double standardError() {
        return Math.sqrt(Math.max(0, variance) / weight);
    }

    DoubleStream numbers() {
        return DoubleStream.of(weight, mean, variance);
    }

    void restore(PrimitiveIterator.OfDouble numbers) {
        weight = Math.clamp(numbers.nextDouble(), 0, window);
        mean = numbers.nextDouble();
        variance = numbers.nextDouble();
    }
}
