package dev.sheaf.cluster.wire;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.filter.Metadata;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * Turns values into bytes and back: a few plain types, collections, and the records and enums that it is given. Each
 * value is a tag and its content; a record's is its components in order. It makes no object of any other class.
 */
public final class RecordCodec {
    /** Filters nest the deepest, with two levels for each of their own. */
    private static final int MOST_DEPTH = 1_000;

    private record Kind<T>(Class<T> type, Writer<T> writer, Reader reader) {
        void write(Object value, Output out, int depth) {
            writer.write(type.cast(value), out, depth);
        }
    }

    private interface Writer<T> {
        void write(T value, Output out, int depth);
    }

    private interface Reader {
        Object read(ByteBuffer in, int depth);
    }

    /** A kind's tag is its place in this list, from 1; 0 is null. */
    private final List<Kind<?>> kinds = new ArrayList<>();

    private final ClassValue<Integer> tags = new ClassValue<>() {
        @Override
        protected Integer computeValue(Class<?> type) {
            return 1
                    + IntStream.range(0, kinds.size())
                            .filter(i -> kinds.get(i).type().isAssignableFrom(type))
                            .findFirst()
                            .orElseThrow(() -> new IllegalArgumentException(type + " cannot be sent to a node"));
        }
    };

    public RecordCodec(List<Class<?>> recordsAndEnums) {
        addNumbers();
        addSequences();
        addCollections();
        recordsAndEnums.forEach(type -> kinds.add(type.isEnum() ? ofEnum(type) : ofRecord(type)));
    }

    public byte[] encode(int version, @Nullable Object value) {
        var out = new Output();
        out.room(Integer.BYTES).putInt(version);
        write(value, out, 0);
        return out.toArray();
    }

    /** Takes what follows the version. */
    public @Nullable Object decode(ByteBuffer in) {
        return read(in, 0);
    }

    /** Every tag, with its components or constants. Two codecs with the same description understand each other. */
    public String describe() {
        return kinds.stream()
                .map(Kind::type)
                .map(type -> type.getSimpleName()
                        + (type.isEnum() ? Arrays.toString(type.getEnumConstants()) : "")
                        + (type.isRecord()
                                ? Stream.of(type.getRecordComponents())
                                        .map(each -> each.getType().getSimpleName() + " " + each.getName())
                                        .toList()
                                : ""))
                .collect(Collectors.joining("\n", "", "\n"));
    }

    private void write(@Nullable Object value, Output out, int depth) {
        int tag = value == null ? 0 : tags.get(value.getClass());
        out.room(1).put((byte) tag);
        if (value != null) {
            kinds.get(tag - 1).write(value, out, deeper(depth));
        }
    }

    private @Nullable Object read(ByteBuffer in, int depth) {
        int tag = Byte.toUnsignedInt(in.get());
        return tag == 0 ? null : kinds.get(tag - 1).reader().read(in, deeper(depth));
    }

    private static int deeper(int depth) {
        return Objects.checkIndex(depth + 1, MOST_DEPTH);
    }

    private <T> void add(Class<T> type, Writer<T> writer, Reader reader) {
        kinds.add(new Kind<>(type, writer, reader));
    }

    private void addNumbers() {
        add(Boolean.class, (value, out, _) -> out.room(1).put((byte) (value ? 1 : 0)), (in, _) -> in.get() == 1);
        add(Integer.class, (value, out, _) -> out.room(Integer.BYTES).putInt(value), (in, _) -> in.getInt());
        add(Long.class, (value, out, _) -> out.room(Long.BYTES).putLong(value), (in, _) -> in.getLong());
        add(Float.class, (value, out, _) -> out.room(Float.BYTES).putFloat(value), (in, _) -> in.getFloat());
        add(Double.class, (value, out, _) -> out.room(Double.BYTES).putDouble(value), (in, _) -> in.getDouble());
        add(
                BigDecimal.class,
                (value, out, _) -> out.putBytes(value.toString().getBytes(UTF_8)),
                (in, _) -> new BigDecimal(new String(bytes(in), UTF_8)));
        add(
                OptionalDouble.class,
                (value, out, depth) -> write(value.isPresent() ? value.getAsDouble() : null, out, depth),
                (in, depth) ->
                        read(in, depth) instanceof Double value ? OptionalDouble.of(value) : OptionalDouble.empty());
    }

    private void addSequences() {
        // As UTF-16, since the name of a field of dates holds half a surrogate pair.
        add(
                String.class,
                (value, out, _) -> out.sized(value.length() * Character.BYTES)
                        .asCharBuffer()
                        .put(value),
                (in, _) -> sized(in).asCharBuffer().toString());
        add(
                float[].class,
                (value, out, _) ->
                        out.sized(value.length * Float.BYTES).asFloatBuffer().put(value),
                (in, _) -> {
                    FloatBuffer floats = sized(in).asFloatBuffer();
                    float[] value = new float[floats.remaining()];
                    floats.get(value);
                    return value;
                });
        add(Metadata.class, (value, out, _) -> out.putBytes(value.json()), (in, _) -> Metadata.stored(bytes(in)));
        add(
                RoaringBitmap.class,
                (value, out, _) -> value.serialize(out.sized(value.serializedSizeInBytes())),
                (in, _) -> {
                    try {
                        var rows = new RoaringBitmap();
                        rows.deserialize(sized(in));
                        return rows;
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
    }

    private void addCollections() {
        add(List.class, (value, out, depth) -> writeAll(value, out, depth), this::readAll);
        add(
                Set.class,
                (value, out, depth) -> writeAll(value, out, depth),
                (in, depth) -> Set.copyOf(readAll(in, depth)));
        add(
                Map.class,
                (value, out, depth) -> {
                    var both = new ArrayList<Object>();
                    ((Map<?, ?>) value).forEach((key, each) -> Collections.addAll(both, key, each));
                    writeAll(both, out, depth);
                },
                (in, depth) -> {
                    List<Object> both = readAll(in, depth);
                    var map = new LinkedHashMap<Object, Object>();
                    for (int i = 0; i < both.size(); i += 2) {
                        map.put(both.get(i), both.get(i + 1));
                    }
                    return map;
                });
    }

    private void writeAll(Collection<?> values, Output out, int depth) {
        out.room(Integer.BYTES).putInt(values.size());
        values.forEach(value -> write(value, out, depth));
    }

    private List<Object> readAll(ByteBuffer in, int depth) {
        var values = new ArrayList<Object>();
        for (int left = in.getInt(); left > 0; left--) {
            values.add(Objects.requireNonNull(read(in, depth)));
        }
        return values;
    }

    @SuppressWarnings("EnumOrdinal") // The order of the constants is part of the description.
    private static <T> Kind<T> ofEnum(Class<T> type) {
        T[] constants = type.getEnumConstants();
        return new Kind<>(
                type,
                (value, out, _) -> out.room(1).put((byte) ((Enum<?>) value).ordinal()),
                (in, _) -> constants[in.get()]);
    }

    private <T> Kind<T> ofRecord(Class<T> type) {
        RecordComponent[] components = type.getRecordComponents();
        Method[] accessors =
                Stream.of(components).map(RecordComponent::getAccessor).toArray(Method[]::new);
        Constructor<T> constructor = reflect(() -> type.getDeclaredConstructor(
                Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new)));
        AccessibleObject.setAccessible(accessors, true);
        constructor.setAccessible(true);
        return new Kind<>(
                type,
                (value, out, depth) -> {
                    for (Method accessor : accessors) {
                        write(reflect(() -> accessor.invoke(value)), out, depth);
                    }
                },
                (in, depth) -> {
                    @Nullable Object[] values = new Object[components.length];
                    Arrays.setAll(values, _ -> read(in, depth));
                    return reflect(() -> constructor.newInstance(values));
                });
    }

    private interface Reflection<T> {
        T run() throws ReflectiveOperationException;
    }

    private static <T> T reflect(Reflection<T> action) {
        try {
            return action.run();
        } catch (ReflectiveOperationException e) {
            throw new IllegalArgumentException(e);
        }
    }

    private static ByteBuffer sized(ByteBuffer in) {
        int length = in.getInt();
        return in.position(in.position() + length)
                .slice(in.position() - length, length)
                .order(LITTLE_ENDIAN);
    }

    private static byte[] bytes(ByteBuffer in) {
        ByteBuffer content = sized(in);
        byte[] bytes = new byte[content.remaining()];
        content.get(bytes);
        return bytes;
    }

    private static final class Output {
        private ByteBuffer bytes = ByteBuffer.allocate(2_048);

        ByteBuffer room(int length) {
            if (bytes.remaining() < length) {
                bytes = ByteBuffer.allocate(Math.addExact(bytes.position() + length, bytes.position() / 2))
                        .put(bytes.flip());
            }
            return bytes;
        }

        /** Writes a length, and returns the place for that many bytes. */
        ByteBuffer sized(int length) {
            int start = room(Integer.BYTES + length).putInt(length).position();
            return bytes.position(start + length).slice(start, length).order(LITTLE_ENDIAN);
        }

        void putBytes(byte[] content) {
            sized(content.length).put(content);
        }

        byte[] toArray() {
            return Arrays.copyOf(bytes.array(), bytes.position());
        }
    }
}
