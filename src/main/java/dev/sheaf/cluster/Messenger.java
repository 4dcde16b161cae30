package dev.sheaf.cluster;

import dev.sheaf.cluster.group.Peers;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Makes calls on nodes. A call fails with the {@link SheafException} that the node threw, or with {@link TryAgain}.
 *
 * @param local answers this node's calls to itself
 */
record Messenger(Peers peers, Function<Call<?>, Object> local) {
    /** A node that stops answering is excluded long before. This is for one that is alive and stuck. */
    static final Duration LONGEST_CALL = Duration.ofMinutes(5);

    <R> R call(String node, Call<R> call) {
        return node.equals(peers.self())
                ? cast(local.apply(call))
                : send(node, call, LONGEST_CALL).get();
    }

    /** Sends the call at once. The result waits for the answer, until the timeout has passed since now. */
    <R> Supplier<R> send(String node, Call<R> call, Duration timeout) {
        if (node.equals(peers.self())) {
            return () -> cast(local.apply(call));
        }
        long deadline = System.nanoTime() + timeout.toNanos();
        Optional<CompletableFuture<byte[]>> sent = peers.send(node, Protocol.encode(call));
        return () -> {
            CompletableFuture<byte[]> reply =
                    sent.orElseThrow(() -> new TryAgain("The node " + node + " has left the cluster."));
            Object answer = Protocol.decode(ByteBuffer.wrap(await(node, reply, deadline)));
            if (answer instanceof Protocol.Failure(Problem problem, String message)) {
                throw problem == null ? new TryAgain(message) : new SheafException(problem, message);
            }
            return cast(answer);
        };
    }

    /** The answers of the nodes that give one in time. */
    <R> Map<String, R> askEach(List<String> nodes, Function<String, Call<R>> call, Duration timeout) {
        var waiting = new LinkedHashMap<String, Supplier<R>>();
        nodes.forEach(node -> waiting.put(node, send(node, call.apply(node), timeout)));
        var answers = new TreeMap<String, R>();
        waiting.forEach((node, answer) -> {
            try {
                answers.put(node, answer.get());
            } catch (TryAgain | SheafException _) {
                // The caller sees that it is missing.
            }
        });
        return answers;
    }

    private static byte[] await(String node, CompletableFuture<byte[]> reply, long deadline) {
        try {
            return reply.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        } catch (ExecutionException | TimeoutException | CancellationException _) {
            // All mean the same to the caller.
        }
        reply.cancel(false);
        throw new TryAgain("The node " + node + " did not answer.", true);
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // Both nodes have the same protocol.
    private static <R> R cast(Object answer) {
        return (R) answer;
    }
}
