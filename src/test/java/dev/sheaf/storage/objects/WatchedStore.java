package dev.sheaf.storage.objects;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** One process's connection to a store. A test sees each call as "method key", and may hold it up or fail it. */
public final class WatchedStore {
    private final Queue<String> calls = new ConcurrentLinkedQueue<>();
    private final ObjectStore connection;
    private volatile Consumer<String> before = _ -> {};

    public WatchedStore(ObjectStore store) {
        connection = (ObjectStore) Proxy.newProxyInstance(
                ObjectStore.class.getClassLoader(), new Class<?>[] {ObjectStore.class}, (_, method, arguments) -> {
                    if (method.getDeclaringClass() == ObjectStore.class
                            && !method.getName().matches("name|close")) {
                        String call = method.getName() + " " + (arguments == null ? "" : arguments[0]);
                        calls.add(call);
                        before.accept(call);
                    }
                    try {
                        return method.invoke(store, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }

    public ObjectStore connection() {
        return connection;
    }

    public void beforeEachCall(Consumer<String> action) {
        before = action;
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
