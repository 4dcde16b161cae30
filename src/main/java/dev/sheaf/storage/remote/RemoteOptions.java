package dev.sheaf.storage.remote;

import java.time.Duration;

/**
 * How a server shares its store with other processes.
 *
 * @param lease how long after asking the store a server may go on answering reads; zero asks for each
 * @param deleteDelay how long an object stays after nothing lists it, for readers in other processes
 */
public record RemoteOptions(Duration lease, Duration deleteDelay) {
    public static final Duration LONGEST_LEASE = Duration.ofSeconds(2);

    public static RemoteOptions defaults() {
        return new RemoteOptions(LONGEST_LEASE, Duration.ofSeconds(5));
    }
}
