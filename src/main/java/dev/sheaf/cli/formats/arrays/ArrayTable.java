package dev.sheaf.cli.formats.arrays;

import static java.util.stream.Collectors.joining;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.cli.formats.matrix.Matrix;
import dev.sheaf.cli.formats.matrix.MatrixReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads one matrix of a file as vectors, and the arrays with one element for each of its rows as keys and metadata. */
final class ArrayTable implements RowReader {
    private static final List<String> MATRIX_NAMES = List.of("train", "vectors", "embeddings", "embedding", "vector");
    private static final int MOST_COLUMNS = 200;

    private final Matrix matrix;
    private final Map<String, NamedArray.Elements> columns;
    private final RowMapper mapper;
    private long row;

    private ArrayTable(Matrix matrix, Map<String, NamedArray.Elements> columns, RowMapper mapper) {
        this.matrix = matrix;
        this.columns = columns;
        this.mapper = mapper;
    }

    static RowReader open(List<NamedArray> all, @Nullable Path file, RowMapper mapper) throws IOException {
        ReadOptions options = mapper.options();
        List<NamedArray> arrays = all.stream()
                .filter(array -> options.ignoredFields().stream().noneMatch(name -> isCalled(array, name)))
                .toList();
        NamedArray vectors = chooseMatrix(arrays, options);
        List<NamedArray> beside = arrays.stream()
                .filter(array -> options.keysFile() == null && isColumnOf(vectors, array, options))
                .limit(MOST_COLUMNS)
                .toList();
        for (NamedArray array : arrays) {
            boolean keys = ReadOptions.contains(List.of("id", "ids", "key", "keys"), array.name());
            if (keys && options.keysFile() == null && group(array).equals(group(vectors)) && !beside.contains(array)) {
                throw new BadFileException("the keys " + array.describe() + " do not match the vectors "
                        + vectors.describe() + ". Save one for each row, or leave them out with --ignore-fields.");
            }
        }
        List<NamedArray> others = arrays.stream()
                .filter(array -> !array.equals(vectors) && !beside.contains(array))
                .toList();
        mapper.note("Vectors are in the array " + vectors.describe()
                + (beside.isEmpty() ? "" : "; fields in " + describe(beside))
                + (others.isEmpty() ? "." : "; left out: " + describe(others) + "."));
        if (beside.isEmpty() && options.keyField() == null) {
            return new MatrixReader(vectors.openRows(), file, mapper);
        }
        var columns = new LinkedHashMap<String, NamedArray.Elements>();
        for (NamedArray array : beside) {
            columns.put(fieldName(array, options), array.openElements());
        }
        return new ArrayTable(vectors.openRows(), columns, mapper);
    }

    private static NamedArray chooseMatrix(List<NamedArray> arrays, ReadOptions options) throws BadFileException {
        String wanted = options.vectorField();
        List<NamedArray> matrices = arrays.stream()
                .filter(array ->
                        wanted != null ? isCalled(array, wanted) : array.shape().size() == 2 && array.holdsNumbers())
                .toList();
        List<NamedArray> usual = matrices.stream()
                .filter(array -> ReadOptions.contains(MATRIX_NAMES, array.name()))
                .toList();
        if (matrices.size() == 1 || usual.size() == 1) {
            return (matrices.size() == 1 ? matrices : usual).getFirst();
        }
        if (arrays.size() == 1 && wanted == null) {
            return arrays.getFirst(); // Opening it says what is wrong with it.
        }
        if (arrays.stream().anyMatch(array -> array.name().equals("indptr"))) {
            throw new BadFileException("it holds a sparse matrix, and an index holds dense vectors. Convert it:"
                    + " numpy.save('out.npy', scipy.sparse.load_npz(FILE).toarray())");
        }
        throw new BadFileException("it holds " + (arrays.isEmpty() ? "no arrays" : describe(arrays)) + ". "
                + (matrices.isEmpty() && wanted == null
                        ? "Save the vectors as one array of numbers with the shape (rows, dimension). If each array is a"
                                + " vector: numpy.savez('out.npz', ids=list(f), vectors=[f[name][:] for name in f]), where f is the open file."
                        : "Name the one with the vectors with --vector-field."));
    }

    private static boolean isColumnOf(NamedArray vectors, NamedArray array, ReadOptions options) {
        return vectors.shape().size() == 2
                && array.shape().equals(vectors.shape().subList(0, 1))
                && (group(array).equals(group(vectors)) || isCalled(array, options.keyField()));
    }

    private static String group(NamedArray array) {
        return array.path().substring(0, array.path().lastIndexOf('/') + 1);
    }

    private static boolean isCalled(NamedArray array, @Nullable String name) {
        return name != null
                && Stream.of(
                                array.name(),
                                array.path(),
                                "/" + array.path(),
                                array.path().replace('/', '.'))
                        .anyMatch(name::equalsIgnoreCase);
    }

    private static String fieldName(NamedArray array, ReadOptions options) {
        if (options.keyField() != null) {
            return isCalled(array, options.keyField()) ? options.keyField() : array.name();
        }
        boolean pluralKey = ReadOptions.contains(List.of("ids", "keys"), array.name()) && !options.numberRows();
        return pluralKey ? array.name().substring(0, array.name().length() - 1) : array.name();
    }

    private static String describe(List<NamedArray> arrays) {
        return arrays.stream().limit(10).map(NamedArray::describe).collect(joining(", "))
                + (arrays.size() > 10 ? " and more" : "");
    }

    @Override
    public @Nullable Row next() throws IOException {
        float[] vector = matrix.next();
        if (vector == null) {
            return null;
        }
        var fields = new LinkedHashMap<String, Value>();
        for (var column : columns.entrySet()) {
            fields.put(column.getKey(), column.getValue().next());
        }
        String label = Long.toString(row++);
        try {
            VectorText.requireFinite(vector);
            return mapper.map("row " + label, fields, vector, label);
        } catch (BadValueException e) {
            return mapper.bad("row " + label, e);
        }
    }

    @Override
    public OptionalDouble fractionRead() {
        return RowReader.fraction(row, matrix.rowCount().orElse(0));
    }
}
