package dev.sheaf.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.util.HexFormat;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32C;

/**
 * A small, versioned, checksummed text file that is written whole:
 *
 * <pre>
 * sheaf VERSION CHECKSUM
 * { a JSON object of strings }
 * </pre>
 *
 * The checksum is the CRC-32C of the version as a byte, which format 1 leaves out, and of all after the first line.
 */
public record DocumentFile(Path file, int version, SortedMap<String, String> fields) {
    private static final JsonFactory JSON = new JsonFactory();
    private static final Pattern FIRST_LINE = Pattern.compile("sheaf ([1-9]\\d{0,8}) ([!-~]*)\n");
    private static final int MOST_FIRST_LINE = 64;

    public static byte[] encode(Map<String, String> fields) {
        var json = new StringWriter();
        try (JsonGenerator generator = JSON.createGenerator(json).useDefaultPrettyPrinter()) {
            generator.writeStartObject();
            for (var field : new TreeMap<>(fields).entrySet()) {
                generator.writeStringField(field.getKey(), field.getValue());
            }
            generator.writeEndObject();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        String body = json + "\n";
        return ("sheaf " + Format.VERSION + " " + checksum(Format.VERSION, UTF_8.encode(body)) + "\n" + body)
                .getBytes(UTF_8);
    }

    public static DocumentFile decode(Path file, byte[] content) {
        Matcher firstLine =
                FIRST_LINE.matcher(new String(content, 0, Math.min(content.length, MOST_FIRST_LINE), UTF_8));
        if (!firstLine.lookingAt()) {
            throw StorageErrors.damaged(file, "it does not start like a Sheaf file");
        }
        int version = Integer.parseInt(firstLine.group(1));
        StorageErrors.requireKnownVersion(file, version);
        ByteBuffer body = ByteBuffer.wrap(content).position(firstLine.end());
        if (!checksum(version, body.duplicate()).equals(firstLine.group(2))) {
            throw StorageErrors.damaged(file, "its checksum does not match");
        }
        try {
            return new DocumentFile(file, version, parse(UTF_8.decode(body).toString()));
        } catch (IOException _) {
            throw StorageErrors.damaged(file, "it is not JSON");
        }
    }

    public static DocumentFile read(Storage storage, Path name) {
        return decode(name, storage.read(name));
    }

    /** Replaces a file on this machine. */
    public static void write(Path file, Map<String, String> fields, FileAttribute<?>... attributes) {
        try {
            DurableFiles.replace(file, encode(fields), attributes);
        } catch (IOException e) {
            throw StorageErrors.failed("write", file, e);
        }
    }

    /** Reads a file on this machine. */
    public static DocumentFile read(Path file) {
        try {
            return decode(file, Files.readAllBytes(file));
        } catch (NoSuchFileException _) {
            throw StorageErrors.missing(file);
        } catch (IOException e) {
            throw StorageErrors.failed("read", file, e);
        }
    }

    public String text(String name) {
        String value = fields.get(name);
        if (value == null) {
            throw StorageErrors.damaged(file, "it has no field '" + name + "'");
        }
        return value;
    }

    public long number(String name) {
        return Long.parseLong(text(name));
    }

    /** Returns the fields whose names start with the prefix, without it. */
    public SortedMap<String, String> group(String prefix) {
        var group = new TreeMap<String, String>();
        fields.forEach((name, value) -> {
            if (name.startsWith(prefix)) {
                group.put(name.substring(prefix.length()), value);
            }
        });
        return group;
    }

    private static SortedMap<String, String> parse(String body) throws IOException {
        var fields = new TreeMap<String, String>();
        try (JsonParser parser = JSON.createParser(body)) {
            parser.nextToken();
            while (parser.nextToken() == JsonToken.FIELD_NAME) {
                fields.put(parser.currentName(), parser.nextTextValue());
            }
        }
        return fields;
    }

    private static String checksum(int version, ByteBuffer body) {
        var crc = new CRC32C();
        if (version > 1) {
            crc.update(version);
        }
        crc.update(body);
        return HexFormat.of().toHexDigits((int) crc.getValue());
    }
}
