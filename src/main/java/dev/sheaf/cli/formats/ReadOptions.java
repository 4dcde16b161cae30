package dev.sheaf.cli.formats;

import dev.sheaf.error.Quote;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** What a user can say about a file that the file does not say about itself. */
public final class ReadOptions {
    private static final List<String> KEY_NAMES = List.of("key", "id", "_id", "uuid");
    private static final List<String> VECTOR_NAMES =
            List.of("vector", "embedding", "embeddings", "float32", "values", "data");

    @Option(
            names = "--format",
            converter = FileFormat.Converter.class,
            paramLabel = "FORMAT",
            description = "One of ${COMPLETION-CANDIDATES}. Default: by extension, then by content.")
    @Nullable
    FileFormat format;

    @Option(
            names = "--encoding",
            converter = EncodingConverter.class,
            paramLabel = "NAME",
            description = "Code page of text with no byte-order mark, such as windows-1252 or GBK. Default: UTF-8.")
    @Nullable
    Charset encoding;

    @Option(
            names = "--key-field",
            paramLabel = "NAME",
            description = "Field or column with the key, or a path such as payload.sku. Default: key or id.")
    @Nullable
    String keyField;

    @Option(
            names = "--vector-field",
            paramLabel = "NAME",
            description = "Field, column or array with the vector, or a path such as data.0.embedding."
                    + " Default: a usual name, or the only list of fractions.")
    @Nullable
    String vectorField;

    @Option(
            names = "--ignore-fields",
            split = ",",
            paramLabel = "NAME",
            description = "Fields or columns to leave out.")
    List<String> ignoredFields = List.of();

    @Option(
            names = "--columns",
            split = ",",
            paramLabel = "NAME",
            description = "Names for the columns of a table that has no header.")
    List<String> columns = List.of();

    @Option(names = "--number-rows", description = "The rows have no keys: number them from 0.")
    boolean numberRows;

    @Option(names = "--key-prefix", paramLabel = "TEXT", description = "Put this before every key.")
    String keyPrefix = "";

    @Option(
            names = "--keys-file",
            paramLabel = "FILE",
            description = "For an array of numbers: a line for each row, with its key or with {\"key\", \"metadata\"}."
                    + " Default: FILE.keys.jsonl, or else row numbers.")
    @Nullable
    Path keysFile;

    @Option(
            names = "--text-columns",
            split = ",",
            paramLabel = "NAME",
            description = "CSV columns to keep as text even where they look like numbers.")
    List<String> textColumns = List.of();

    @Option(names = "--decimal-comma", description = "In this CSV file, 1,234 is a little more than one.")
    boolean decimalComma;

    @Option(names = "--keep-header-case", description = "Keep the capitals of a CSV header such as Key,Vector,Genre.")
    boolean keepHeaderCase;

    static final class EncodingConverter implements ITypeConverter<Charset> {
        @Override
        public Charset convert(String name) {
            Charset charset = Charset.forName(name, null);
            if (charset == null) {
                throw new TypeConversionException(
                        Quote.text(name) + " is not a known encoding. Try windows-1252, GBK, Big5 or Shift_JIS.");
            }
            return charset;
        }
    }

    public @Nullable FileFormat format() {
        return format;
    }

    public @Nullable Charset encoding() {
        return encoding;
    }

    public @Nullable String keyField() {
        return keyField;
    }

    public List<String> columns() {
        return columns;
    }

    public @Nullable String vectorField() {
        return vectorField;
    }

    public List<String> ignoredFields() {
        return ignoredFields;
    }

    public boolean numberRows() {
        return numberRows;
    }

    public String keyPrefix() {
        return keyPrefix;
    }

    public @Nullable Path keysFile() {
        return keysFile;
    }

    public List<String> textColumns() {
        return textColumns;
    }

    public boolean decimalComma() {
        return decimalComma;
    }

    public boolean keepHeaderCase() {
        return keepHeaderCase;
    }

    /** For the readers of files that hold their own keys. */
    public void refuseKeysFile() throws BadFileException {
        if (keysFile != null) {
            throw new BadFileException(
                    "--keys-file is for a bare array of numbers, and this is not one. Leave it out.");
        }
    }

    /** The names that a key may stand under, best first. */
    public List<String> keyNames() {
        if (numberRows) {
            return List.of();
        }
        return keyField == null ? KEY_NAMES : List.of(keyField);
    }

    /** The names that a vector may stand under, best first. */
    public List<String> vectorNames() {
        return vectorField == null ? VECTOR_NAMES : List.of(vectorField);
    }

    public static boolean contains(List<String> names, String name) {
        return names.stream().anyMatch(name::equalsIgnoreCase);
    }
}
