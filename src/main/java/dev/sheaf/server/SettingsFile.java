package dev.sheaf.server;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Compose;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/** Reads the YAML settings file, however an editor saved it, into names and their text. */
final class SettingsFile {
    private static final int LARGEST = 1 << 20;
    private static final String UNDECODABLE = "\uFFFD";

    record Entry(String name, String text, int line) {}

    private final Path file;
    private final String content;
    private final Map<String, Entry> entries = new LinkedHashMap<>();

    private SettingsFile(Path file) {
        this.file = file;
        content = decode(bytes());
    }

    static List<Entry> read(Path file) {
        var reader = new SettingsFile(file);
        try {
            new Compose(LoadSettings.builder().build())
                    .composeString(reader.content)
                    .filter(root -> !isBlank(root))
                    .ifPresent(root -> reader.collect("", root));
        } catch (MarkedYamlEngineException e) {
            int line = e.getProblemMark().map(Mark::getLine).orElse(0) + 1;
            String remedy = e.getProblem().contains("escape")
                    ? "Put a path with backslashes in single quotes."
                    : "Write 'name: value', and indent with spaces.";
            // The parser quotes what it stumbles over.
            throw reader.refusal("is not valid YAML at line " + line
                    + (reader.mayHoldSecret(line)
                            ? ". Put the secret in single quotes."
                            : ": " + Quote.text(e.getProblem()) + ". " + remedy));
        } catch (YamlEngineException e) {
            throw reader.refusal("is not YAML text: " + Quote.text(String.valueOf(e.getMessage())) + ".");
        }
        return List.copyOf(reader.entries.values());
    }

    private byte[] bytes() {
        try (InputStream in = open()) {
            byte[] bytes = in.readNBytes(LARGEST + 1);
            if (bytes.length > LARGEST) {
                throw refusal("is larger than 1 MB. Check the path.");
            }
            return bytes;
        } catch (NoSuchFileException _) {
            throw refusal("does not exist. Check the path.");
        } catch (AccessDeniedException _) {
            throw refusal("may not be read by this user. Check its permissions.");
        } catch (IOException e) {
            throw refusal("cannot be read: " + e.getMessage() + ".");
        }
    }

    /** The jar carries the files of conf, so that the documented commands work where there is only the jar. */
    private InputStream open() throws IOException {
        Path path = file.normalize();
        InputStream bundled = Files.notExists(file) && Path.of("conf").equals(path.getParent())
                ? SettingsFile.class.getResourceAsStream("/conf/" + path.getFileName())
                : null;
        return bundled != null ? bundled : Files.newInputStream(file);
    }

    /**
     * Bytes of a legacy code page become U+FFFD. That does no harm in a comment, and is refused in a name or a value.
     * Byte-order marks, no-break spaces pasted from a web page and DOS's end-of-file mark are not content.
     */
    private static String decode(byte[] bytes) {
        return new String(bytes, charsetOf(bytes))
                .replace("\uFEFF", "")
                .replace("\u001A", "")
                .replace('\u00A0', ' ')
                .replaceAll("\r+\n?", "\n")
                .replaceAll("(?m)[ \t]+$", "");
    }

    /** YAML's own rule: a byte-order mark, or else the zero bytes around a first ASCII character. */
    private static Charset charsetOf(byte[] bytes) {
        String start = HexFormat.of().formatHex(Arrays.copyOf(bytes, Math.min(bytes.length, 4)));
        if (start.matches("0000....")) {
            return UTF_32BE;
        }
        if (start.matches("fffe0000|..000000")) {
            return UTF_32LE;
        }
        if (start.matches("(feff|00..).*")) {
            return UTF_16BE;
        }
        return start.matches("(fffe|..00).*") ? UTF_16LE : UTF_8;
    }

    private void collect(String group, Node node) {
        if (!(node instanceof MappingNode mapping)) {
            throw refusal("has something other than 'name: value' at line " + line(node)
                    + ". Write one setting a line, with a space after the colon.");
        }
        for (NodeTuple pair : mapping.getValue()) {
            String name = group + text(pair.getKeyNode());
            Node value = pair.getValueNode();
            if (group.isEmpty() && value instanceof MappingNode) {
                collect(name + ".", value);
            } else if (!isBlank(value) || !isGroup(name)) {
                var entry = new Entry(name, isBlank(value) ? "" : text(value), line(pair.getKeyNode()));
                Entry earlier = entries.put(name, entry);
                if (earlier != null) {
                    throw refusal("sets " + Quote.text(name) + " at line " + earlier.line() + " and again at line "
                            + entry.line() + ". Keep one.");
                }
            }
        }
    }

    /** A group whose settings are all commented out is left with a blank value. */
    private static boolean isGroup(String name) {
        return SettingList.all().stream().anyMatch(setting -> setting.name().startsWith(name + "."));
    }

    private static boolean isBlank(Node node) {
        return node instanceof ScalarNode scalar
                && scalar.isPlain()
                && scalar.getValue().matches("|~|null");
    }

    private String text(Node node) {
        if (!(node instanceof ScalarNode scalar)) {
            throw refusal("has a list or a group at line " + line(node) + ", where a single value belongs.");
        }
        if (scalar.getValue().contains(UNDECODABLE)) {
            throw refusal("is not UTF-8: line " + line(node)
                    + (mayHoldSecret(line(node)) ? " has other bytes" : " reads " + Quote.text(scalar.getValue()))
                    + ". Save the file as UTF-8.");
        }
        return scalar.getValue();
    }

    private boolean mayHoldSecret(int line) {
        return content.lines().skip(line - 1L).limit(1).anyMatch(text -> text.contains("secret-access-key"));
    }

    private static int line(Node node) {
        return node.getStartMark().map(Mark::getLine).orElse(0) + 1;
    }

    private SheafException refusal(String finding) {
        return SheafException.invalid("The settings file " + file + " " + finding);
    }
}
