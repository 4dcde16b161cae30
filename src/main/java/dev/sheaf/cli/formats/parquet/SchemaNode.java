package dev.sheaf.cli.formats.parquet;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;

/** A field of a file's schema. The footer lists the fields depth first, each with its number of children. */
record SchemaNode(SchemaElement element, List<SchemaNode> children) {
    private static final int MOST_DEPTH = 64;

    static SchemaNode root(List<SchemaElement> elements) {
        return read(elements.iterator(), 0);
    }

    private static SchemaNode read(Iterator<SchemaElement> elements, int depth) {
        if (depth > MOST_DEPTH) {
            throw new IllegalArgumentException("the schema nests deeper than " + MOST_DEPTH + " levels");
        }
        SchemaElement element = elements.next();
        var children = new ArrayList<SchemaNode>();
        while (children.size() < element.getNum_children()) {
            children.add(read(elements, depth + 1));
        }
        return new SchemaNode(element, children);
    }

    String name() {
        return element.getName();
    }

    boolean isRepeated() {
        return element.getRepetition_type() == FieldRepetitionType.REPEATED;
    }

    /** Old writers give only a converted type, and some new types have none. */
    boolean is(ConvertedType old, Predicate<LogicalType> current) {
        return element.getConverted_type() == old || is(current);
    }

    boolean is(Predicate<LogicalType> type) {
        return element.isSetLogicalType() && type.test(element.getLogicalType());
    }

    MessageType toMessage() {
        return new MessageType(name(), childTypes());
    }

    private List<Type> childTypes() {
        return children.stream().map(SchemaNode::toType).toList();
    }

    private Type toType() {
        var repetition = Type.Repetition.valueOf(element.getRepetition_type().name());
        if (!children.isEmpty()) {
            return new GroupType(repetition, name(), childTypes());
        }
        String physical = element.getType().name();
        return new PrimitiveType(
                repetition,
                physical.equals("BYTE_ARRAY") ? PrimitiveTypeName.BINARY : PrimitiveTypeName.valueOf(physical),
                element.getType_length(),
                name());
    }
}
