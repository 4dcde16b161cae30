package dev.sheaf.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.StringJoiner;

/**
 * Searches by words on one thread when the harness asks, as {@link SearchLoop} does by vectors. QUERIES is a file in
 * the folder, with one on each line, and MODE is {@code words}, {@code vector} or {@code hybrid}:
 *
 * <pre>
 * answers QUERIES KEY                  ROW:SCORE for the top 10, with spaces between hits and commas between queries
 * rate QUERIES KEY MODE TOP_K SECONDS  queries a second, over whole passes through the queries
 * </pre>
 */
abstract class TextLoop {
    /** Each row has its text under both. The first has no language. */
    static final String PLAIN = "plain";

    static final String ENGLISH = "english";

    /** Returns the number of hits. */
    abstract int search(String key, String mode, int queryNumber, String words, int topK) throws IOException;

    abstract List<String> topTen(String key, String words) throws IOException;

    /** Answers a command that only this system has. */
    String other(List<String> command) throws IOException {
        throw new IllegalArgumentException("Unknown command: " + command);
    }

    final void serve(Path folder) throws IOException {
        var commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = commands.readLine(); line != null; line = commands.readLine()) {
            List<String> command = List.of(line.split(" ", -1));
            String reply = switch (command.getFirst()) {
                case "answers" -> answers(Files.readAllLines(folder.resolve(command.get(1))), command.get(2));
                case "rate" -> Double.toString(rate(Files.readAllLines(folder.resolve(command.get(1))), command));
                default -> other(command);
            };
            System.out.println("= " + reply);
        }
    }

    private String answers(List<String> queries, String key) throws IOException {
        var all = new StringJoiner(",");
        for (String words : queries) {
            all.add(String.join(" ", topTen(key, words)));
        }
        return all.toString();
    }

    private double rate(List<String> queries, List<String> command) throws IOException {
        int topK = Integer.parseInt(command.get(4));
        double seconds = Double.parseDouble(command.get(5));
        long started = System.nanoTime();
        long answered = 0;
        long hits = 0;
        double elapsed;
        do {
            for (int i = 0; i < queries.size(); i++) {
                hits += search(command.get(2), command.get(3), i, queries.get(i), topK);
            }
            answered += queries.size();
            elapsed = (System.nanoTime() - started) / 1e9;
        } while (elapsed < seconds);
        if (hits < answered) {
            throw new IllegalStateException("The queries found less than one hit each.");
        }
        return answered / elapsed;
    }
}
