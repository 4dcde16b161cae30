package dev.sheaf.cli.formats;

import static dev.sheaf.cli.formats.Reading.row;
import static dev.sheaf.cli.formats.Reading.sample;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The files in "frames" were written by pandas, pyarrow, DuckDB, NumPy, h5py and PostgreSQL, from the same vectors. */
class FrameReadingTest {
    private static final String A = "0.5,-1.0,2.25";
    private static final String B = "3.0,4.5,0.25";
    private static final String C = "0.125,0.0,-7.5";

    @TempDir
    Path folder;

    private static List<String> rows(String name, String... flags) throws Exception {
        return Reading.of(sample("frames/" + name), flags).rows();
    }

    private static String json(String fields) {
        return fields.replace('\'', '"').replace('`', '\'');
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "columns.json",
                "index.json",
                "split.json",
                "table.json",
                "records.json",
                "lists.json",
                "default.csv",
                "nan.csv",
                "decimal-comma.csv",
                "snappy.parquet",
                "zstd.parquet",
                "gzip.parquet",
                "brotli.parquet",
                "lz4.parquet",
                "pages-v2.parquet",
                "duckdb.parquet"
            })
    void everyWayOfSavingOneFrameGivesTheSameRows(String name) throws Exception {
        String nested = name.endsWith("parquet") ? "{}" : "{'r':null}";
        List<String> expected = List.of(
                row(
                        "a",
                        A,
                        json("'text':'a cat','score':1.5,'tag':'x','ok':true,'tags':['a','it`s'],'loc':{'p':1,'q':"
                                + nested + "}")),
                row("b", B, json("'text':'a \\'dog\\',\\nbig','ok':false,'tags':['c'],'loc':{'p':2,'q':{'r':'s'}}")),
                row("c", C, json("'text':'鳥','score':3.0,'tag':'z','ok':true,'tags':[]")));
        assertThat(rows(name, "--ignore-fields=when")).isEqualTo(expected);
        assertThat(Reading.of(Files.readAllBytes(sample("frames/" + name)), "--ignore-fields=when")
                        .rows())
                .as("from a pipe")
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"numpy-scalars.csv", "numpy-arrays.csv"})
    void cellsMayHoldWhatPythonPrints(String name) throws Exception {
        assertThat(rows(name))
                .hasSize(3)
                .startsWith(
                        row(
                                "1",
                                A,
                                json(
                                        "'tags':['a','b'],'n':1,'f':0.5,'b':true,'s':'x',"
                                                + "'t':'2024-01-02T00:00:00+00:00','d':'2024-01-02','dt':'2024-01-02T03:04:00Z','a':[1.0,2.0],'tu':[1]")))
                .noneMatch(row -> row.startsWith("line "));
    }

    @Test
    void postgresBooleansArraysAndJsonKeepTheirTypes() throws Exception {
        List<String> rows = rows("postgres.csv", "--ignore-fields=created,u,content");
        assertThat(rows)
                .containsExactly(
                        row(
                                "1",
                                A,
                                json("'active':true,'tags':['a','b c','12',null,'q\\'x\\\\'],'nums':[1,2],"
                                        + "'meta':{'a':{'b':[1,null]}},'price':1.50")),
                        row("2", B, json("'active':false,'tags':[],'nums':[[1,2],[3,4]],'meta':{}")),
                        row("3", C, json("'tags':['1','t']")));
    }

    @Test
    void parquetLogicalTypesAreSpeltAsPeopleWriteThem() throws Exception {
        assertThat(rows("types.parquet"))
                .startsWith(
                        row(
                                "1",
                                A,
                                json(
                                        "'d':'2024-01-02','ts':'2024-01-02T03:04:05.000006Z','tm':'03:04:00',"
                                                + "'dec':-1.50,'m':{'k':1},'u':'00000000-0000-0000-0000-000000000005','f':0.1,'cat':'x','ls':[{'a':1}]")))
                .last()
                .asString()
                .startsWith("{\"key\":\"18446744073709551615\"");
    }

    @ParameterizedTest
    @ValueSource(strings = {"named-index.parquet", "table.csv.zst", "table.csv.zip"})
    void anIndexIsTheKeyAndCompressionIsUndone(String name) throws Exception {
        assertThat(rows(name)).containsExactly(row("a", A, "\"tag\":\"x\""), row("b", B), row("c", C, "\"tag\":\"z\""));
    }

    @Test
    void aFolderIsOneTableInTheOrderOfItsParts() throws Exception {
        for (String part : List.of("year=10/a%20b=c%2Fd/0.parquet", "year=9/part", "_temporary/0.parquet")) {
            Files.createDirectories(folder.resolve(part).getParent());
            Files.copy(sample("frames/no-key.parquet"), folder.resolve(part));
        }
        Files.writeString(folder.resolve("README.md"), "# Parts");
        assertThat(Reading.of(InputStream.nullInputStream(), folder).rows())
                .hasSize(6)
                .contains(row("1", B, "\"year\":9"), row("4", B, json("'year':10,'a b':'c/d'")));

        Files.writeString(folder.resolve("year=9/bad.parquet"), "version https://git-lfs.github.com/spec/v1\n");
        assertThatThrownBy(() -> Reading.of(InputStream.nullInputStream(), folder))
                .hasMessageContainingAll("bad.parquet", "git lfs pull");
    }

    @Test
    void arraysBesideAMatrixAreItsKeysAndMetadata() throws Exception {
        assertThat(rows("columns.npz"))
                .startsWith(row("a", A, json("'year':1,'ok':true,'b':'x','f':0.1,'d':'2024-01-02'")))
                .contains(row("b", B, json("'year':2,'ok':false,'b':'yy'")));
        assertThat(rows("by-column.npz")).containsExactly(row("7", A), row("8", B), row("9", C));
        assertThat(rows("chunked.h5")).hasSize(3).endsWith(row("鳥", C, json("'n':3,'ok':true")));
        assertThat(rows("ann.hdf5")).containsExactly(row("0", A), row("1", B), row("2", C));
        assertThat(rows("ann.hdf5", "--vector-field=test")).containsExactly(row("0", A));
        assertThat(rows("two-matrices.npz", "--vector-field=y")).hasSize(3);
        assertThat(rows("pickled-ids.npz", "--ignore-fields=ids")).hasSize(3);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            two-matrices.npz   | Name the one with the vectors
            pickled-ids.npz    | pickled Python objects, which are never loaded
            long-row.parquet   | expands to more than 2,000,000 values
            large-page.parquet | the limit is 256 MB
            large-chunk.h5     | expand to more than 256 MB
            widening.h5        | room for more columns
            """)
    void whatIsAmbiguousUnsafeOrTooLargeIsRefused(String name, String cause) {
        assertThatThrownBy(() -> rows(name))
                .isInstanceOf(BadFileException.class)
                .hasMessageContaining(cause);
    }

    /** One array for each kind of chunk index, and one whose attributes have moved its layout to a continuation. */
    @ParameterizedTest
    @ValueSource(strings = {"single", "fixed", "extensible", "tree", "ordered"})
    void compressedChunksOfHdf5Version2AreRead(String array) throws Exception {
        assertThat(rows("latest.h5", "--vector-field=" + array)).containsExactly(row("0", A), row("1", B), row("2", C));
    }

    @ParameterizedTest
    @ValueSource(strings = {"chroma.csv", "chroma.parquet"})
    void aFrameOfChromasAnswerReadsAsTheAnswerDoes(String name) throws Exception {
        assertThat(rows(name))
                .containsExactly(row("a", A, json("'document':'x','n':1")), row("b", B, json("'document':'y'")));
        assertThat(rows(name, "--key-field=documents", "--ignore-fields=metadatas"))
                .startsWith(row("x", A, json("'ids':'a'")));
    }

    @Test
    void anIgnoredParquetColumnIsNeverExpanded() throws Exception {
        assertThat(rows("large-page.parquet", "--ignore-fields=x")).containsExactly(row("a", "0.5,1.0"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"pages-v2.parquet", "zstd.parquet", "columns.npz", "chunked.h5", "latest.h5", "table.csv.zst"})
    void damageAnywhereIsExplainedAndNeverACrash(String name) throws Exception {
        byte[] whole = Files.readAllBytes(sample("frames/" + name));
        var random = new Random(17);
        int refused = 0;
        for (int round = 0; round < 60; round++) {
            byte[] bytes = round % 6 == 0 ? Arrays.copyOf(whole, 8 + random.nextInt(whole.length - 8)) : whole.clone();
            bytes[4 + random.nextInt(bytes.length - 4)] ^= (byte) (1 << random.nextInt(7));
            try {
                Reading.of(Files.write(folder.resolve(name), bytes));
            } catch (BadFileException _) {
                refused++;
            }
        }
        assertThat(refused).isGreaterThanOrEqualTo(10);
    }
}
