package dev.sheaf.storage.s3;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Listens on a free loopback port, and lets a handler decide what becomes of each request to a store. */
final class Relay implements AutoCloseable {
    interface Handler {
        /** Throwing closes the client's connection. */
        void handle(HttpMessage request, Link link) throws IOException, InterruptedException;
    }

    /** A client's connection, and one to the store that goes with it. */
    final class Link implements AutoCloseable {
        private final Peer client;
        private Peer store;

        private Link(Socket socket) throws IOException {
            client = new Peer(socket);
        }

        HttpMessage forward(HttpMessage request) throws IOException {
            if (store == null) {
                store = new Peer(new Socket(upstream.getHost(), upstream.getPort()));
            }
            request.write(store.out());
            return HttpMessage.readReply(store.in(), request);
        }

        OutputStream toClient() {
            return client.out();
        }

        void awaitHangUp() throws IOException {
            client.in().transferTo(OutputStream.nullOutputStream());
        }

        @Override
        public void close() throws IOException {
            if (store != null) {
                store.socket().close();
            }
        }
    }

    private record Peer(Socket socket, InputStream in, OutputStream out) {
        Peer(Socket socket) throws IOException {
            this(
                    socket,
                    new BufferedInputStream(socket.getInputStream()),
                    new BufferedOutputStream(socket.getOutputStream()));
            socket.setTcpNoDelay(true);
        }
    }

    private final URI upstream;
    private final Handler handler;
    private final ServerSocket listener;
    private final Set<Socket> clients = ConcurrentHashMap.newKeySet();

    Relay(URI upstream, Handler handler) {
        this.upstream = upstream;
        this.handler = handler;
        try {
            listener = new ServerSocket(0, 1024, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Thread.startVirtualThread(this::accept);
    }

    /** Gives one reply to all requests of a kind, and passes the others on. */
    static Relay answering(URI upstream, String kind, HttpMessage reply) {
        return new Relay(
                upstream,
                (request, link) ->
                        (Exchange.kind(request).equals(kind) ? reply : link.forward(request)).write(link.toClient()));
    }

    URI endpoint() {
        return URI.create("http://127.0.0.1:" + listener.getLocalPort());
    }

    @Override
    public void close() {
        try {
            listener.close();
            for (Socket client : clients) {
                client.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void accept() {
        try {
            while (true) {
                Socket client = listener.accept();
                clients.add(client);
                Thread.startVirtualThread(() -> serve(client));
            }
        } catch (IOException _) {
            // Closed.
        }
    }

    private void serve(Socket client) {
        try (client;
                var link = new Link(client)) {
            while (true) {
                handler.handle(HttpMessage.readRequest(link.client.in()), link);
            }
        } catch (IOException | InterruptedException _) {
            // One side hung up, which the other now learns.
        } finally {
            clients.remove(client);
        }
    }
}
