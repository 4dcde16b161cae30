package dev.sheaf.storage.objects;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One process's connection to a store. A test sees each call as "method key", and may hold it up or fail it. */
public final class WatchedStore {
    private final Queue<String> calls = new ConcurrentLinkedQueue<>();
    private final ObjectStore connection;
    private final AtomicLong bytesRead = new AtomicLong();
    private volatile BiFunction<String, Supplier<Object>, Object> around = (_, action) -> action.get();

    public WatchedStore(ObjectStore store) {
        connection = (ObjectStore) Proxy.newProxyInstance(
                ObjectStore.class.getClassLoader(), new Class<?>[] {ObjectStore.class}, (_, method, arguments) -> {
                    Supplier<Object> action = () -> invoke(store, method, arguments);
                    if (method.getDeclaringClass() != ObjectStore.class
                            || method.getName().matches("name|close")) {
                        return action.get();
                    }
                    String call = method.getName() + " " + (arguments == null ? "" : arguments[0]);
                    calls.add(call);
                    return around.apply(call, action);
                });
    }

    private Object invoke(ObjectStore store, Method method, Object[] arguments) {
        try {
            Object result = method.invoke(store, arguments);
            if (result instanceof Optional<?> found && found.orElse(null) instanceof byte[] content) {
                bytesRead.addAndGet(content.length);
            }
            return result;
        } catch (ReflectiveOperationException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
        }
    }

    public long bytesRead() {
        return bytesRead.get();
    }

    /** The action decides whether and when the call reaches the store, and what it returns. */
    public void aroundEachCall(BiFunction<String, Supplier<Object>, Object> action) {
        around = action;
    }

    public ObjectStore connection() {
        return connection;
    }

    public void beforeEachCall(Consumer<String> action) {
        aroundEachCall((call, proceed) -> {
            action.accept(call);
            return proceed.get();
        });
    }

    /** Fails the calls that match a pattern, as a store that is away does. */
    public void fail(String pattern) {
        beforeEachCall(call -> {
            if (call.matches(pattern)) {
                throw new SheafException(Problem.STORE_UNAVAILABLE, connection.name() + " does not answer.");
            }
        });
    }

    public void recover() {
        beforeEachCall(_ -> {});
    }

    /** Those since the last time. */
    public List<String> takeCalls() {
        List<String> taken = List.copyOf(calls);
        taken.forEach(_ -> calls.remove());
        return taken;
    }
}
