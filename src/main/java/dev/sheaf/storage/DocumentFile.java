package dev.sheaf.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.io.StringWriter;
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
 * A small, versioned, checksummed text file that is replaced whole:
 *
 * <pre>
 * sheaf VERSION CRC32C-of-the-rest
 * { a JSON object of strings }
 * </pre>
 */
public record DocumentFile(Path file, SortedMap<String, String> fields) {
    private static final JsonFactory JSON = new JsonFactory();
    private static final Pattern FIRST_LINE = Pattern.compile("sheaf (\\d{1,9}) (\\S*)\n");

    public static void write(Path file, Map<String, String> fields, FileAttribute<?>... attributes) {
        try {
            var json = new StringWriter();
            try (JsonGenerator generator = JSON.createGenerator(json).useDefaultPrettyPrinter()) {
                generator.writeStartObject();
                for (var field : new TreeMap<>(fields).entrySet()) {
                    generator.writeStringField(field.getKey(), field.getValue());
                }
                generator.writeEndObject();
            }
            String body = json + "\n";
            String content = "sheaf " + Format.VERSION + " " + checksum(body) + "\n" + body;
            DurableFiles.replace(file, content.getBytes(UTF_8), attributes);
        } catch (IOException e) {
            throw StorageErrors.failed("write", file, e);
        }
    }

    public static DocumentFile read(Path file) {
        try {
            String content = new String(Files.readAllBytes(file), UTF_8);
            Matcher firstLine = FIRST_LINE.matcher(content);
            if (!firstLine.lookingAt()) {
                throw StorageErrors.damaged(file, "it does not start like a Sheaf file");
            }
            StorageErrors.requireKnownVersion(file, Long.parseLong(firstLine.group(1)));
            String body = content.substring(firstLine.end());
            if (!checksum(body).equals(firstLine.group(2))) {
                throw StorageErrors.damaged(file, "its checksum does not match");
            }
            return new DocumentFile(file, parse(body));
        } catch (NoSuchFileException _) {
            throw StorageErrors.damaged(file, "it is missing");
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

    private static String checksum(String body) {
        var crc = new CRC32C();
        crc.update(body.getBytes(UTF_8));
        return HexFormat.of().toHexDigits((int) crc.getValue());
    }
}
