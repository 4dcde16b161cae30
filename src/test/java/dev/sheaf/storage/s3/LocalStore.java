package dev.sheaf.storage.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.time.Duration;

/**
 * S3Proxy behind a {@link FaultProxy}, for scripts and benchmarks: {@code java -cp target/sheaf.jar THIS_FILE FOLDER}.
 *
 * <p>It prints the variables that lead to the store, then obeys commands until its input ends: {@code delay MILLISECONDS},
 * {@code faults RATE SEED}, {@code bucket NAME} (creates it), and {@code exchanges} (prints those since the last time, with
 * tabs between their fields). An empty line ends each answer.
 */
public final class LocalStore {
    private LocalStore() {}

    public static void main(String[] arguments) throws IOException {
        try (var server = new S3ProxyServer(Path.of(arguments[0]));
                var proxy = new FaultProxy(server.store("sheaf"))) {
            Runtime.getRuntime().addShutdownHook(new Thread(server::close));
            TestStores.environment(proxy.options()).forEach((name, value) -> System.out.println(name + "=" + value));
            System.out.println();
            var commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
            for (String line = commands.readLine(); line != null; line = commands.readLine()) {
                System.out.println(obey(line.split(" ", -1), server, proxy));
            }
        }
    }

    private static String obey(String[] words, S3ProxyServer server, FaultProxy proxy) {
        var answer = new StringBuilder();
        switch (words[0]) {
            case "delay" -> proxy.delay(Duration.ofMillis(Long.parseLong(words[1])));
            case "faults" -> proxy.injectFaults(Double.parseDouble(words[1]), Long.parseLong(words[2]));
            case "bucket" -> server.store(words[1]);
            case "exchanges" ->
                proxy.takeExchanges()
                        .forEach(one -> answer.append("%s\t%s\t%d\t%d\t%d\t%d\t%s\n"
                                .formatted(
                                        one.kind(),
                                        one.key(),
                                        one.sent(),
                                        one.received(),
                                        one.start(),
                                        one.end(),
                                        one.fault())));
            default -> throw new IllegalArgumentException("There is no command " + words[0]);
        }
        return answer.toString();
    }
}
