package dev.sheaf.cli.formats.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ChannelInput;
import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.Resources;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.parquet.ParquetReader;
import dev.sheaf.error.Quote;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URLDecoder;
import java.nio.channels.FileChannel;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the Parquet files under a folder as one table, as Spark, pandas and Hugging Face leave them. */
final class ParquetFolder implements RowReader {
    private static final int MOST_DEPTH = 10;
    private static final int MOST_PARTS = 100_000;
    private static final Pattern DIGITS = Pattern.compile("\\d+");
    private static final Pattern PARTITION = Pattern.compile("([^=]+)=(.*)");

    private final Path folder;
    private final RowMapper mapper;
    private final List<Path> parts;
    private final Set<String> textPartitions = new HashSet<>();
    private int opened;
    private final Resources resources = new Resources();
    private RowReader rows = () -> null;

    ParquetFolder(Path folder, RowMapper mapper) throws IOException {
        this.folder = folder;
        this.mapper = mapper;
        // Hugging Face's cache is made of links.
        try (Stream<Path> files = Files.walk(folder, MOST_DEPTH, FileVisitOption.FOLLOW_LINKS)) {
            parts = files.map(folder::relativize)
                    .filter(this::isPart)
                    .limit(MOST_PARTS + 1)
                    .sorted(Comparator.comparing(ParquetFolder::sortKey))
                    .toList();
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
        if (parts.isEmpty() || parts.size() > MOST_PARTS) {
            throw new BadFileException("it is a folder with "
                    + (parts.isEmpty() ? "no" : "more than " + Quote.number(MOST_PARTS))
                    + " Parquet files. Import its files or folders one by one.");
        }
        for (Path part : parts) {
            partition(part).forEach((name, value) -> {
                if (!value.matches("-?(0|[1-9]\\d{0,17})")) {
                    textPartitions.add(name);
                }
            });
        }
        mapper.note("Reading " + Quote.number(parts.size()) + " Parquet " + (parts.size() == 1 ? "file" : "files")
                + ", starting with " + Quote.text(parts.getFirst().toString()) + ".");
    }

    private boolean isPart(Path relative) {
        for (Path name : relative) {
            if (name.toString().startsWith(".")
                    || (name.toString().startsWith("_") && !name.toString().contains("="))) {
                return false;
            }
        }
        Path file = folder.resolve(relative);
        if (!Files.isRegularFile(file)) {
            return false;
        }
        if (FileFormat.ofName(relative.toString()).orElse(null) == FileFormat.PARQUET) {
            return true;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return Signatures.formatOf(new String(in.readNBytes(8), ISO_8859_1)) == FileFormat.PARQUET;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Puts part-2 before part-10. */
    private static String sortKey(Path part) {
        return DIGITS.matcher(part.toString())
                .replaceAll(number -> "0".repeat(Math.max(0, 20 - number.group().length())) + number.group());
    }

    /** A folder named year=2024 stands for a column that its files leave out. */
    private static Map<String, String> partition(Path part) {
        var fields = new LinkedHashMap<String, String>();
        for (int i = 0; i < part.getNameCount() - 1; i++) {
            Matcher field = PARTITION.matcher(part.getName(i).toString());
            if (field.matches() && !field.group(2).equals("__HIVE_DEFAULT_PARTITION__")) {
                fields.put(decoded(field.group(1)), decoded(field.group(2)));
            }
        }
        return fields;
    }

    private static String decoded(String name) {
        try {
            return URLDecoder.decode(name.replace("+", "%2B"), UTF_8);
        } catch (IllegalArgumentException _) {
            return name;
        }
    }

    @Override
    public @Nullable Row next() throws IOException {
        Row row = rows.next();
        while (row == null && opened < parts.size()) {
            open(parts.get(opened++));
            row = rows.next();
        }
        return row;
    }

    private void open(Path part) throws IOException {
        resources.close();
        var fields = new LinkedHashMap<String, Value>();
        partition(part)
                .forEach((name, value) -> fields.put(
                        name, textPartitions.contains(name) ? new Value.Text(value) : new Value.Numeral(value)));
        try {
            FileChannel file = resources.add(FileChannel.open(folder.resolve(part)));
            Signatures.refuseForeign(Signatures.start(new BufferedInputStream(new ChannelInput(file, 0))), "");
            rows = ParquetReader.open(file, new ParquetReader.Part(part.toString(), fields), mapper);
        } catch (BadFileException e) {
            throw new BadFileException("in " + Quote.text(part.toString()) + ", " + e.getMessage());
        }
    }

    @Override
    public OptionalDouble fractionRead() {
        return OptionalDouble.of((Math.max(opened - 1, 0) + rows.fractionRead().orElse(0)) / parts.size());
    }

    @Override
    public void close() throws IOException {
        resources.close();
    }
}
