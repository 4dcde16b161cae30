package dev.sheaf.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.http.HttpHeaders;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;

/** A socket to a test's server, for requests that no HTTP client would send, or would send at its own pace. */
public final class RawConnection implements AutoCloseable {
    public static final String OWNER = "Authorization: " + TestClient.basic(TestClient.KEY_ID, TestClient.SECRET);

    private final Socket socket;
    private final InputStream in;

    public RawConnection(int port) throws IOException {
        socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(60_000);
        in = new BufferedInputStream(socket.getInputStream());
    }

    /** Sends a request line and headers, and the blank line that ends them. */
    public RawConnection head(String... lines) throws IOException {
        return send(String.join("\r\n", lines) + "\r\n\r\n");
    }

    /** Sends the head of an owner's POST, with this Content-Length. */
    public RawConnection post(String target, long length, String... moreHeaders) throws IOException {
        var lines =
                new ArrayList<>(List.of("POST " + target + " HTTP/1.1", "Host: x", OWNER, "Content-Length: " + length));
        lines.addAll(List.of(moreHeaders));
        return head(lines.toArray(String[]::new));
    }

    public RawConnection send(String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(UTF_8));
        return this;
    }

    public TestClient.Response response() throws IOException {
        int status = Integer.parseInt(line().split(" ", 3)[1]);
        var fields = new HashMap<String, List<String>>();
        for (String line = line(); !line.isEmpty(); line = line()) {
            String[] field = line.split(": ", 2);
            fields.put(field[0], List.of(field[1]));
        }
        var headers = HttpHeaders.of(fields, (_, _) -> true);
        int length = (int) headers.firstValueAsLong("Content-Length").orElse(0);
        return new TestClient.Response(status, headers, new String(in.readNBytes(length), UTF_8));
    }

    /** Waits for the server's next move, and says whether it was to close the connection. */
    public boolean isClosedByServer() throws IOException {
        try {
            return in.read() < 0;
        } catch (SocketException _) {
            return true;
        }
    }

    private String line() throws IOException {
        var line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException("The server closed the connection.");
            }
            line.append(new String(new byte[] {(byte) next}, ISO_8859_1));
        }
        return line.toString().strip();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
