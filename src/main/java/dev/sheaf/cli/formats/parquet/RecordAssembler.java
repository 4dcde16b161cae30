package dev.sheaf.cli.formats.parquet;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.cli.formats.fields.JsonValues;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.error.Quote;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongFunction;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.io.api.Converter;
import org.apache.parquet.io.api.GroupConverter;
import org.apache.parquet.io.api.PrimitiveConverter;
import org.apache.parquet.io.api.RecordMaterializer;

/** Builds a row's values as the library walks its columns. A few bytes can stand for any number of them, so it counts. */
final class RecordAssembler extends RecordMaterializer<Map<String, Value>> {
    /** What a group makes of its children. */
    private enum Role {
        /** A row, which has a value for every column. */
        ROW,
        /** A struct. It has the fields of all rows together, so those that are null here are left out. */
        STRUCT,
        /** A list, or the layer that Parquet puts around each element. It stands for its only child. */
        WRAPPER,
        MAP,
        MAP_ENTRY,
        VARIANT
    }

    private final Group root;
    private Map<String, Value> row = Map.of();
    private int values;
    private long bytes;

    RecordAssembler(SchemaNode schema) {
        root = new Group(schema, Role.ROW, value -> row = ((Value.Fields) value).fields());
    }

    @Override
    public GroupConverter getRootConverter() {
        return root;
    }

    @Override
    public Map<String, Value> getCurrentRecord() {
        values = 0;
        bytes = 0;
        return row;
    }

    private void count(int length) {
        bytes += length;
        if (++values > Value.MOST_IN_A_ROW || bytes > Lines.MOST_CHARACTERS) {
            throw new UncheckedIOException(new BadFileException("a row expands to more than "
                    + Quote.number(Value.MOST_IN_A_ROW) + " values or " + Quote.number(Lines.MOST_CHARACTERS)
                    + " bytes. Leave out the large column with --ignore-fields."));
        }
    }

    private static Role roleOf(SchemaNode node, SchemaNode parent, Role parentRole) {
        boolean single = node.children().size() == 1;
        if (parentRole == Role.MAP) {
            return Role.MAP_ENTRY;
        }
        if (single && node.is(ConvertedType.LIST, LogicalType::isSetLIST)) {
            return Role.WRAPPER;
        }
        if (single && node.is(ConvertedType.MAP, LogicalType::isSetMAP)) {
            return Role.MAP;
        }
        // Under the two names that old writers used, the repeated group is itself the element.
        boolean legacy = node.name().equals("array") || node.name().equals(parent.name() + "_tuple");
        if (single && parentRole == Role.WRAPPER && node.isRepeated() && !legacy) {
            return Role.WRAPPER;
        }
        return node.is(LogicalType::isSetVARIANT) ? Role.VARIANT : Role.STRUCT;
    }

    private final class Group extends GroupConverter {
        private final SchemaNode node;
        private final Role role;
        private final Consumer<Value> parent;
        private final List<Converter> converters = new ArrayList<>();
        private final Value[] children;

        Group(SchemaNode node, Role role, Consumer<Value> parent) {
            this.node = node;
            this.role = role;
            this.parent = parent;
            children = new Value[node.children().size()];
            for (SchemaNode child : node.children()) {
                int slot = converters.size();
                Consumer<Value> sink = child.isRepeated()
                        ? value -> ((Value.Items) children[slot]).items().add(value)
                        : value -> children[slot] = value;
                converters.add(
                        child.children().isEmpty()
                                ? new Leaf(child, sink)
                                : new Group(child, roleOf(child, node, role), sink));
            }
        }

        @Override
        public Converter getConverter(int child) {
            return converters.get(child);
        }

        @Override
        public void start() {
            count(0);
            for (int i = 0; i < children.length; i++) {
                children[i] =
                        node.children().get(i).isRepeated() ? new Value.Items(new ArrayList<>()) : Value.Missing.NULL;
            }
        }

        @Override
        public void end() {
            parent.accept(
                    switch (role) {
                        case ROW, STRUCT -> fields();
                        case WRAPPER -> children[0];
                        case MAP -> map();
                        case MAP_ENTRY -> new Value.Items(List.of(children));
                        case VARIANT -> new Value.Unusable("is a variant, which must be cast to JSON text");
                    });
        }

        private Value fields() {
            var fields = LinkedHashMap.<String, Value>newLinkedHashMap(children.length);
            for (int i = 0; i < children.length; i++) {
                if (role == Role.ROW || children[i] != Value.Missing.NULL) {
                    JsonValues.put(fields, node.children().get(i).name(), children[i]);
                }
            }
            return new Value.Fields(fields);
        }

        private Value map() {
            var fields = new LinkedHashMap<String, Value>();
            for (Value entry : ((Value.Items) children[0]).items()) {
                List<Value> pair = ((Value.Items) entry).items();
                JsonValues.put(fields, VectorText.spelling(pair.getFirst()), pair.getLast());
            }
            return new Value.Fields(fields);
        }
    }

    private final class Leaf extends PrimitiveConverter {
        private final Consumer<Value> parent;
        private final LongFunction<Value> integers;
        private final Function<byte[], Value> binaries;

        Leaf(SchemaNode column, Consumer<Value> sink) {
            parent = value -> {
                count(0);
                sink.accept(value);
            };
            integers = Scalars.ofIntegers(column);
            binaries = Scalars.ofBytes(column);
        }

        @Override
        public void addBinary(Binary value) {
            count(value.length());
            parent.accept(binaries.apply(value.getBytes()));
        }

        @Override
        public void addBoolean(boolean value) {
            parent.accept(new Value.Bool(value));
        }

        @Override
        public void addDouble(double value) {
            parent.accept(Value.of(value));
        }

        @Override
        public void addFloat(float value) {
            parent.accept(Value.of(value));
        }

        @Override
        public void addInt(int value) {
            parent.accept(integers.apply(value));
        }

        @Override
        public void addLong(long value) {
            parent.accept(integers.apply(value));
        }
    }
}
