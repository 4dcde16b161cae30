package dev.sheaf.api.body;

import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.MetadataPatch;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.FilterLimits;
import dev.sheaf.filter.FilterParser;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/**
 * A parsed JSON body. An empty body is {@code {}}, and a null field is absent. Only {@link #has}, {@link #text} and
 * {@link #flag} may be called before a {@link BodySchema} has passed the body: the others rely on its types.
 */
public final class RequestBody {
    private final JsonObject fields;

    private RequestBody(JsonObject fields) {
        this.fields = fields;
    }

    public static RequestBody parse(byte[] body, Limits limits) {
        return new RequestBody(BodyParser.parse(body, limits));
    }

    /** The tree that the schema validates, for fields with no accessor here. */
    public JsonObject fields() {
        return fields;
    }

    public boolean has(String name) {
        return fields.containsKey(name);
    }

    /** Returns the string, or "" if the field is absent or is not a string. */
    public String text(String name) {
        return fields.getMap().get(name) instanceof String text ? text : "";
    }

    public boolean flag(String name) {
        return fields.getMap().get(name) instanceof Boolean flag && flag;
    }

    public int integer(String name, int absent) {
        Number number = fields.getNumber(name, absent);
        if (number.doubleValue() != number.intValue()) {
            throw SheafException.invalid(
                    name + " is " + number + ", which is far out of range. Send a smaller number.");
        }
        return number.intValue();
    }

    public double number(String name, double absent) {
        return fields.getDouble(name, absent);
    }

    /** Returns the array of strings, or an empty list if it is absent. */
    public List<String> texts(String name) {
        JsonArray array = fields.getJsonArray(name);
        return array == null
                ? List.of()
                : array.stream().map(String.class::cast).toList();
    }

    /** Returns the object, or an empty one if it is absent. */
    public RequestBody object(String name) {
        return new RequestBody(fields.getJsonObject(name, new JsonObject()));
    }

    /** Returns the objects of an array that the schema requires. */
    public List<RequestBody> objects(String name) {
        return fields.getJsonArray(name).stream()
                .map(item -> new RequestBody((JsonObject) item))
                .toList();
    }

    /** Returns the numbers of a field written as {@code {"float32":[...]}}. */
    public float[] vector(String name) {
        return ((BodyParser.Floats) fields.getJsonObject(name).getJsonArray("float32")).values;
    }

    public Filter filter(FilterLimits limits) {
        byte[] text = verbatim("filter");
        return text.length == 0 ? Filter.EVERYTHING : FilterParser.parse(text, limits);
    }

    public List<VectorRecord> vectors() {
        return items((key, item) -> new VectorRecord(key, item.vector("data"), item.metadata()));
    }

    /** Returns the items of {@code vectors} as patches of metadata. */
    public List<MetadataPatch> patches() {
        return items((key, item) -> new MetadataPatch(key, item.metadata()));
    }

    private <T> List<T> items(BiFunction<String, RequestBody, T> read) {
        var items = new ArrayList<T>();
        for (RequestBody item : objects("vectors")) {
            try {
                items.add(read.apply(item.text("key"), item));
            } catch (SheafException e) {
                throw SheafException.invalid("Invalid record for key " + Quote.text(item.text("key")) + " (vectors["
                        + items.size() + "]): its metadata is refused because " + e.getMessage());
            }
        }
        return items;
    }

    private Metadata metadata() {
        byte[] text = verbatim("metadata");
        return text.length == 0 ? Metadata.EMPTY : Metadata.parse(text);
    }

    private byte[] verbatim(String name) {
        return fields.getMap().get(name) instanceof BodyParser.Verbatim object ? object.text() : new byte[0];
    }
}
