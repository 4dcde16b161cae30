package dev.sheaf.storage.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.util.Map;
import java.util.TreeMap;

/** A whole HTTP/1.1 request or reply, as bytes: a proxy that is to keep signatures and break replies needs no less. */
final class HttpMessage {
    private final String firstLine;
    private final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    private byte[] body = new byte[0];

    private HttpMessage(String firstLine) {
        this.firstLine = firstLine;
    }

    static HttpMessage readRequest(InputStream in) throws IOException {
        return readHead(in).readBody(in);
    }

    static HttpMessage readReply(InputStream in, HttpMessage request) throws IOException {
        HttpMessage reply = readHead(in);
        return request.method().equals("HEAD") ? reply : reply.readBody(in);
    }

    static HttpMessage error(int status, String code, String message) {
        return reply(status, "<Error><Code>" + code + "</Code><Message>" + message + "</Message></Error>");
    }

    static HttpMessage reply(int status, String body) {
        return new HttpMessage("HTTP/1.1 " + status + " Status").withBody(body.getBytes(UTF_8));
    }

    String method() {
        return firstLine.split(" ", 3)[0];
    }

    URI target() {
        return URI.create(firstLine.split(" ", 3)[1]);
    }

    int status() {
        return Integer.parseInt(firstLine.split(" ", 3)[1]);
    }

    Map<String, String> headers() {
        return headers;
    }

    int bodyBytes() {
        return body.length;
    }

    HttpMessage withoutBody() {
        body = new byte[0];
        return this;
    }

    void write(OutputStream out) throws IOException {
        write(out, body.length);
    }

    void write(OutputStream out, int bodyBytes) throws IOException {
        var head = new StringBuilder(firstLine).append("\r\n");
        headers.forEach(
                (name, value) -> head.append(name).append(": ").append(value).append("\r\n"));
        out.write(head.append("\r\n").toString().getBytes(ISO_8859_1));
        out.write(body, 0, bodyBytes);
        out.flush();
    }

    private HttpMessage withBody(byte[] content) {
        body = content;
        headers.put("Content-Length", String.valueOf(content.length));
        return this;
    }

    private static HttpMessage readHead(InputStream in) throws IOException {
        var message = new HttpMessage(readLine(in));
        for (String line = readLine(in); !line.isEmpty(); line = readLine(in)) {
            String[] header = line.split(":", 2);
            message.headers.put(header[0], header[1].strip());
        }
        return message;
    }

    private HttpMessage readBody(InputStream in) throws IOException {
        if (headers.remove("Transfer-Encoding") == null) {
            body = readExactly(in, Integer.parseInt(headers.getOrDefault("Content-Length", "0")));
            return this;
        }
        var chunks = new ByteArrayOutputStream();
        for (int size = -1; size != 0; readLine(in)) {
            size = Integer.parseInt(readLine(in), 16);
            chunks.write(readExactly(in, size));
        }
        return withBody(chunks.toByteArray());
    }

    private static byte[] readExactly(InputStream in, int count) throws IOException {
        byte[] bytes = new byte[count];
        if (in.readNBytes(bytes, 0, count) < count) {
            throw new EOFException();
        }
        return bytes;
    }

    private static String readLine(InputStream in) throws IOException {
        var line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException();
            }
            line.append((char) next);
        }
        return line.toString().stripTrailing();
    }
}
