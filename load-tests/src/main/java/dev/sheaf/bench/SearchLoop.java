package dev.sheaf.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.List;
import java.util.StringJoiner;

/**
 * Searches on one thread when the harness asks, so that it can time several systems in turns. Each line of standard
 * input is a command, and each reply is a line that starts with {@code "= "}:
 *
 * <pre>
 * answers SETTING TOP_K   the keys found, with spaces between keys and commas between queries
 * rate SETTING SECONDS    top-10 queries a second, over whole passes through the queries
 * </pre>
 *
 * @param <R> the system's own result type, so that turning it into keys is not timed
 */
abstract class SearchLoop<R> {
    private static final int TIMED_TOP_K = 10;

    abstract R search(float[] query, int topK, double setting) throws IOException;

    abstract int size(R result);

    abstract String key(R result, int rank);

    final void serve(Path queriesFile, int count) throws IOException {
        List<float[]> queries = Fvecs.read(queriesFile, count);
        var commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = commands.readLine(); line != null; line = commands.readLine()) {
            String[] words = line.split(" ", 3);
            double setting = Double.parseDouble(words[1]);
            String reply = switch (words[0]) {
                case "answers" -> answers(queries, setting, Integer.parseInt(words[2]));
                case "rate" -> Double.toString(rate(queries, setting, Double.parseDouble(words[2])));
                default -> throw new IllegalArgumentException("Unknown command: " + line);
            };
            System.out.println("= " + reply);
        }
    }

    private String answers(List<float[]> queries, double setting, int topK) throws IOException {
        var all = new StringJoiner(",");
        for (float[] query : queries) {
            R result = search(query, topK, setting);
            var keys = new StringJoiner(" ");
            for (int rank = 0; rank < Math.min(topK, size(result)); rank++) {
                keys.add(key(result, rank));
            }
            all.add(keys.toString());
        }
        return all.toString();
    }

    private double rate(List<float[]> queries, double setting, double seconds) throws IOException {
        long started = System.nanoTime();
        long answered = 0;
        double elapsed;
        do {
            for (float[] query : queries) {
                if (size(search(query, TIMED_TOP_K, setting)) < TIMED_TOP_K) {
                    throw new IllegalStateException("A query returned fewer than " + TIMED_TOP_K + " hits.");
                }
            }
            answered += queries.size();
            elapsed = (System.nanoTime() - started) / 1e9;
        } while (elapsed < seconds);
        return answered / elapsed;
    }
}
