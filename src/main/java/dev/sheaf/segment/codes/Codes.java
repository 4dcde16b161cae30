package dev.sheaf.segment.codes;

import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.SectionWriter;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.CodeRanker;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.Quantizer;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Each row's compressed vector. The factors, a float32 length and gain, lie apart so that codes fill cache lines. Only
 * scans read the sketches.
 */
public record Codes(Quantizer quantizer, Section nibbles, Section factors, Sketches sketches)
        implements CodeRanker.Source {
    /** With fewer rows than this, comparing full vectors is quicker than preparing a query for codes. */
    public static final int FEWEST_ROWS = 64;

    public static @Nullable Codes read(Sections sections) {
        Section parameters = sections.get(SectionKind.QUANTIZER);
        if (parameters.count() == 0) {
            return null;
        }
        double[] centre = new double[sections.header().dimension()];
        Arrays.setAll(centre, i -> Double.longBitsToDouble(parameters.getLong(i)));
        var quantizer = new Quantizer(centre, Double.longBitsToDouble(parameters.getLong(centre.length)));
        return new Codes(
                quantizer,
                sections.get(SectionKind.CODES),
                sections.get(SectionKind.CODE_FACTORS),
                new Sketches(sections.get(SectionKind.SKETCHES)));
    }

    /** Compresses rows straight into a segment, if there are enough of them to need codes. */
    public static void encodeTo(Sections.Writer out, int rows, IntFunction<FullVector> vectors) {
        if (rows < FEWEST_ROWS) {
            return;
        }
        Quantizer quantizer = fit(rows, vectors);
        writeQuantizer(out, quantizer);
        var sketchesOut = new Sketches.Writer(out);
        for (int row = 0; row < rows; row++) {
            Quantizer.Code code = quantizer.encode(vectors.apply(row));
            out.get(SectionKind.CODES).putBytes(code.nibbles());
            out.get(SectionKind.CODE_FACTORS).putFloat(code.length());
            out.get(SectionKind.CODE_FACTORS).putFloat(code.gain());
            sketchesOut.add(code.sketch());
        }
        sketchesOut.flush();
    }

    /** Writes so many codes, each that of the row which is given for its place. */
    public void writeTo(Sections.Writer out, int count, IntUnaryOperator rows) {
        writeQuantizer(out, quantizer);
        var sketchesOut = new Sketches.Writer(out);
        for (int place = 0; place < count; place++) {
            int row = rows.applyAsInt(place);
            out.get(SectionKind.CODES).putItem(nibbles.address(row));
            out.get(SectionKind.CODE_FACTORS).putItem(factors.address(row));
            sketchesOut.add(sketches.get(row));
        }
        sketchesOut.flush();
    }

    public int count() {
        return (int) nibbles.count();
    }

    public boolean coverExactly(int rows) {
        return nibbles.count() == rows
                && factors.count() == rows
                && sketches.blocks().count() == Sketches.blocksFor(rows);
    }

    @Override
    public long nibbles(int row) {
        return nibbles.address(row);
    }

    @Override
    public float length(int row) {
        return Memory.getFloat(factors.address(row));
    }

    @Override
    public float gain(int row) {
        return Memory.getFloat(factors.address(row) + Float.BYTES);
    }

    public static Quantizer fit(int rows, IntFunction<FullVector> vectors) {
        int size = Math.min(rows, Quantizer.SAMPLE_SIZE);
        return Quantizer.fit(IntStream.range(0, size)
                .mapToObj(i -> vectors.apply((int) ((long) i * rows / size)))
                .toList());
    }

    private static void writeQuantizer(Sections.Writer out, Quantizer quantizer) {
        SectionWriter parameters = out.get(SectionKind.QUANTIZER);
        Arrays.stream(quantizer.centre()).mapToLong(Double::doubleToLongBits).forEach(parameters::putLong);
        parameters.putLong(Double.doubleToLongBits(quantizer.unit()));
    }
}
