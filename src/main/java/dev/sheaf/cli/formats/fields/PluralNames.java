package dev.sheaf.cli.formats.fields;

import dev.sheaf.cli.formats.ReadOptions;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Chroma and Qdrant name a column in the plural, and a row's field takes the singular. */
public final class PluralNames {
    private static final Map<String, String> SINGULARS = Map.of(
            "ids", "id",
            "keys", "key",
            "vectors", "vector",
            "documents", "document",
            "metadatas", "metadata",
            "payloads", "payload",
            "uris", "uri");

    private PluralNames() {}

    /** A name that the user gave in a flag stays as it is. */
    public static String singular(String name, ReadOptions options) {
        boolean namedByUser = Stream.of(options.keyField(), options.vectorField())
                        .anyMatch(path -> path != null && FieldPath.root(path).equalsIgnoreCase(name))
                || ReadOptions.contains(options.ignoredFields(), name)
                || ReadOptions.contains(options.textColumns(), name);
        return namedByUser ? name : SINGULARS.getOrDefault(name, name);
    }

    /** Returns a table's names, in the singular if it is a data frame made of Chroma's answer. */
    public static List<String> ofTable(List<String> names, ReadOptions options) {
        return isChromas(names, options)
                ? names.stream().map(name -> singular(name, options)).toList()
                : names;
    }

    /** The same for one row, as a copy. */
    static Map<String, Value> ofRow(Map<String, Value> fields, ReadOptions options) {
        if (!isChromas(fields.keySet(), options)) {
            return new LinkedHashMap<>(fields);
        }
        var renamed = new LinkedHashMap<String, Value>();
        fields.forEach((name, value) -> renamed.put(singular(name, options), value));
        return renamed;
    }

    private static boolean isChromas(Collection<String> names, ReadOptions options) {
        return names.contains("ids")
                && names.contains("embeddings")
                && options.keyField() == null
                && !options.numberRows()
                && names.stream()
                        .noneMatch(name ->
                                ReadOptions.contains(options.keyNames(), name) || SINGULARS.containsValue(name));
    }
}
