package dev.sheaf.filter;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;

/** A vector's metadata, kept as compact JSON so that it comes back with the order and numbers it was written with. */
public final class Metadata {
    public static final Metadata EMPTY = new Metadata("{}".getBytes(UTF_8));

    /**
     * One field.
     *
     * @param name for a nested member, its path joined with dots
     * @param values the value, or the elements of an array; none for an object
     * @param isArray whether it is an array, or has several values in another way
     * @param valueBytes UTF-8 bytes of the values alone, with no quotes, escapes or separators
     */
    public record Field(String name, List<Scalar> values, boolean isArray, int valueBytes) {}

    private final byte[] json;

    private Metadata(byte[] json) {
        this.json = json;
    }

    /** Reads JSON text. Its shape is checked by {@link #fields}. Messages continue a sentence about the metadata. */
    public static Metadata parse(byte[] json) {
        return new Metadata(JsonText.compact(json));
    }

    public static Metadata parse(String json) {
        return parse(json.getBytes(UTF_8));
    }

    /** Wraps bytes that {@link #json} once returned. */
    public static Metadata stored(byte[] json) {
        return new Metadata(json);
    }

    /** The compact UTF-8 JSON object. The array is shared: do not change it. */
    public byte[] json() {
        return json;
    }

    /** Returns the fields in written order, as {@link MetadataFields} flattens and checks them. */
    public List<Field> fields() {
        return MetadataFields.read(this, List.of()).filterable();
    }

    /**
     * Applies a JSON Merge Patch (RFC 7396). Members keep their place, new ones come last, and those that the patch does
     * not name keep their bytes. The result has yet to be checked by {@link #fields}.
     */
    public Metadata mergePatch(Metadata patch) {
        return new Metadata(MergePatch.apply(json, patch.json));
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Metadata metadata && Arrays.equals(json, metadata.json);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(json);
    }

    @Override
    public String toString() {
        return new String(json, UTF_8);
    }
}
