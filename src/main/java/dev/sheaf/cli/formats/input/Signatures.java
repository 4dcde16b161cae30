package dev.sheaf.cli.formats.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.matrix.NpyHeader;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Tells kinds of file by their first bytes, which are given as ISO 8859-1 text. */
final class Signatures {
    private static final int START_BYTES = 4_200;
    private static final String HDF5 = "\u0089HDF\r\n\u001a\n";

    private static final String TO_PARQUET = ".to_parquet('out.parquet')";
    private static final String UNPACK = " FILE | sheaf import - ...";
    private static final String IF_TRUSTED =
            "which can run code when it is loaded, so Sheaf never loads one. If you" + " trust it, convert it: ";

    /** @param description continues "it is " */
    private record Foreign(Pattern start, Pattern name, String description) {}

    private static final List<Foreign> FOREIGN = List.of(
            foreign(
                    "\\x80[\\x02-\\x05]|\\([dl]p[01]\\n|c(?:copy_reg|numpy[\\w.]*|pandas[\\w.]*)\\n",
                    "pkl|pickle|joblib",
                    "a Python pickle, " + IF_TRUSTED + "pandas.DataFrame(pandas.read_pickle(FILE))" + TO_PARQUET),
            foreign("(?!)", "pth?", "a PyTorch file, a pickle, " + IF_TRUSTED + torch()),
            foreign(
                    "(?s).{4}\\x00{4}\\{\\s*\"",
                    "", "a safetensors file. Convert it: numpy.savez('out.npz', **safetensors.numpy.load_file(FILE))"),
            foreign(
                    "(?:ARROW1|FEA1)\\x00",
                    "",
                    "an Arrow or Feather file. Convert it: pandas.read_feather(FILE)" + TO_PARQUET),
            foreign(
                    "\\xff{4}",
                    "", "an Arrow stream. Convert it: pyarrow.ipc.open_stream(FILE).read_pandas()" + TO_PARQUET),
            foreign(
                    "PARE[\\x00-\\x08\\x0e-\\x1f\\x80-\\xbf]|PARE(?s:.)\\x00",
                    "",
                    "an encrypted Parquet file. Decrypt it with the program that wrote it."),
            foreign("Obj\\x01", "", "an Avro file. Convert it: polars.read_avro(FILE).write_parquet('out.parquet')"),
            foreign(
                    "ORC(?s:.{0,8})[\\x00-\\x08]",
                    "orc",
                    "an ORC file. Convert it: pandas.read_orc(FILE)" + TO_PARQUET),
            foreign(
                    "SQLite format 3\\x00",
                    "",
                    "an SQLite database. Convert a table: sqlite3 -csv -header FILE 'select * from TABLE' > out.csv."
                            + " From Chroma, save collection.get(include=['embeddings', 'documents', 'metadatas']) as"
                            + " JSON."),
            foreign(
                    "(?s).{8}DUCK[\\x01-\\xff]\\x00",
                    "", "a DuckDB database. Convert a table: duckdb FILE \"copy TABLE to 'out.parquet'\""),
            foreign(
                    "PGDMP|PGCOPY\\n|--\\r?\\n-- PostgreSQL database dump",
                    "",
                    "a PostgreSQL dump. Restore it, then in psql: \\copy TABLE to 'out.csv' csv header"),
            foreign(
                    "(?s)I[xwHNBL][A-Za-z0-9]{2}..\\x00\\x00",
                    "faiss",
                    "a FAISS index. Convert it: i = faiss.read_index(FILE);"
                            + " numpy.save('out.npy', i.reconstruct_n(0, i.ntotal))"),
            foreign(
                    "\\xba\\x16\\x4f\\x2f",
                    "",
                    "a fastText model. Import its .vec file, or convert it: gensim.models.fasttext"
                            + ".load_facebook_vectors(FILE).save_word2vec_format('out.txt')"),
            foreign(
                    "\\d{1,10} \\d{1,5}\\n[^ \\n]{1,200} (?s:.{0,400}?)[\\x00-\\x08\\x0e-\\x1f]",
                    "",
                    "word2vec's binary form. Convert it: gensim.models.KeyedVectors.load_word2vec_format(FILE,"
                            + " binary=True).save_word2vec_format('out.txt')"),
            foreign("MATLAB 5", "", "a MATLAB file. Convert it: numpy.save('out.npy', scipy.io.loadmat(FILE)['NAME'])"),
            foreign(
                    "RD[XAB][23]\\n|X\\n\\x00{3}[\\x02\\x03]",
                    "", "an R data file. Convert it in R: write.csv(readRDS(FILE), 'out.csv')"),
            foreign(
                    "GGUF[\\x01-\\x08]",
                    "",
                    "a GGUF model, which makes embeddings but holds none. Embed your texts with it first."),
            foreign("\\xd0\\xcf\\x11\\xe0", "", workbook()),
            foreign("BZh[1-9]1AY", "", "compressed with bzip2. Unpack it on the way: bzcat" + UNPACK),
            foreign("\\xfd7zXZ", "", "compressed with xz. Unpack it on the way: xzcat" + UNPACK),
            foreign("\\x04\\x22\\x4d\\x18", "", "compressed with LZ4. Unpack it on the way: lz4cat" + UNPACK),
            foreign("7z\\xbc\\xaf|Rar!\\x1a", "", "a 7-Zip or RAR archive. Unpack it: 7z x FILE"),
            foreign(
                    "(?s).{257}ustar[\\x00 ][0 ]",
                    "",
                    "a tar archive. Unpack it: tar xf FILE. A Qdrant snapshot must be restored, and its points saved"
                            + " with scroll(with_vectors=True)."),
            foreign(
                    "%PDF-|\\x89PNG|\\xff\\xd8\\xff|GIF8[79]a",
                    "",
                    "a PDF document or a picture, and holds no vectors. Embed it with a model, and import the result."),
            foreign(
                    "(?i)\\s*<(?:!doctype html|html)",
                    "",
                    "a web page, as a failed download leaves. Download the file itself."),
            foreign("<\\?xml", "", "an XML document. Convert it: pandas.read_xml(FILE)" + TO_PARQUET),
            foreign(
                    "version https://git-lfs",
                    "",
                    "a Git LFS pointer, and not the file that it stands for. Fetch that: git lfs pull"),
            foreign("(?!)", "ivecs", "an .ivecs file, which lists the numbers of neighbours. Import the .fvecs file."),
            foreign(
                    "(?!)",
                    "bvecs",
                    "a .bvecs file. Convert it, with its dimension for D: numpy.save('out.npy', numpy.fromfile(FILE,"
                            + " 'uint8').reshape(-1, D + 4)[:, 4:])"),
            foreign(
                    "(?!)",
                    "fbin|[ui]8bin",
                    "a big-ann-benchmarks file. Convert it, with its type and dimension: numpy.save('out.npy',"
                            + " numpy.fromfile(FILE, 'float32', offset=8).reshape(-1, D))"));

    private Signatures() {}

    private static Foreign foreign(String start, String extensions, String description) {
        return new Foreign(
                Pattern.compile(start),
                Pattern.compile(extensions.isEmpty() ? "(?!)" : "(?i).*\\.(?:" + extensions + ")"),
                description);
    }

    private static String torch() {
        return "numpy.save('out.npy', torch.load(FILE, weights_only=True).float().numpy())";
    }

    private static String workbook() {
        return "a workbook. Save it as CSV, or convert it: pandas.read_excel(FILE).to_csv('out.csv', index=False)";
    }

    /** Returns the first bytes, and leaves them to be read again. The stream must support marks. */
    static String start(InputStream in) throws IOException {
        in.mark(START_BYTES);
        byte[] start = in.readNBytes(START_BYTES);
        in.reset();
        return new String(start, ISO_8859_1);
    }

    /** Returns the binary format that these bytes prove. */
    static @Nullable FileFormat formatOf(String start) {
        if (start.startsWith(NpyHeader.MAGIC)) {
            return FileFormat.NPY;
        }
        if (start.startsWith("PAR1\u0015")) {
            return FileFormat.PARQUET;
        }
        // HDF5 may follow a block of the user's own, as MATLAB's does.
        return IntStream.of(0, 512, 1_024, 2_048, 4_096).anyMatch(offset -> start.startsWith(HDF5, offset))
                ? FileFormat.HDF5
                : null;
    }

    /** @param name the file's name, or empty if it should not count */
    static void refuseForeign(String start, String name) throws BadFileException {
        for (Foreign kind : FOREIGN) {
            if (kind.start().matcher(start).lookingAt()
                    || kind.name().matcher(name).matches()) {
                throw new BadFileException("it is " + kind.description());
            }
        }
    }

    /** Refuses the zip archives that are really another kind of file. */
    static void refuseForeignArchive(List<String> entries) throws BadFileException {
        if (entries.contains("xl/workbook.xml") || entries.contains("content.xml")) {
            throw new BadFileException("it is " + workbook());
        }
        if (entries.stream().anyMatch(entry -> entry.endsWith("/data.pkl"))) {
            throw new BadFileException("it is a PyTorch file, a pickle, " + IF_TRUSTED + torch());
        }
    }

    /** No code page helps with bytes that are not text at all. Wide encodings have zeros, but no other controls. */
    static void refuseBinary(String start) throws BadFileException {
        if (start.startsWith("\u00ff\u00fe")
                || start.startsWith("\u00fe\u00ff")
                || start.startsWith("\0\0\u00fe\u00ff")) {
            return;
        }
        String first = start.substring(0, Math.min(start.length(), 64));
        boolean wideText = first.matches("(?:[\\t-\\r -~]\\x00){2}(?s:.*)|(?:\\x00[\\t-\\r -~]){2}(?s:.*)");
        long controls =
                start.chars().filter(c -> c < ' ' && (c < '\t' || c > '\r')).count();
        if (!wideText && controls * 20 > start.length()) {
            throw new BadFileException("it is binary data of no kind that Sheaf knows. If it is .fvecs, say --format"
                    + " fvecs. If it is bare float32, convert it, with its dimension for D: numpy.save('out.npy',"
                    + " numpy.fromfile(FILE, 'float32').reshape(-1, D))");
        }
    }
}
