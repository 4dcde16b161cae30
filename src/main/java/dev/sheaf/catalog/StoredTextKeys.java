package dev.sheaf.catalog;

import dev.sheaf.storage.DocumentFile;
import dev.sheaf.text.Analyzers;
import dev.sheaf.text.Language;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * An index's searchable keys, as its descriptor holds them. The segments say what is really indexed; {@code unbuilt} is
 * here so that a start need not open an index to describe it, or to know that its build must go on.
 *
 * @param unbuilt the keys that have not yet been seen complete under today's analyzers
 */
record StoredTextKeys(List<TextKey> keys, List<TextKey> unbuilt) {
    static final StoredTextKeys NONE = built(List.of());

    private static final String KEY = "textKey.";
    private static final String LANGUAGE = "textLanguage.";
    private static final String BUILT_WITH = "textBuiltWith.";

    StoredTextKeys {
        keys = List.copyOf(keys);
        unbuilt = List.copyOf(unbuilt);
    }

    static StoredTextKeys built(List<TextKey> keys) {
        return new StoredTextKeys(keys, List.of());
    }

    static StoredTextKeys read(DocumentFile document) {
        var keys = new ArrayList<TextKey>();
        var unbuilt = new ArrayList<TextKey>();
        for (int i = 0; i < document.group(KEY).size(); i++) {
            keys.add(new TextKey(document.text(KEY + i), Language.of(document.text(LANGUAGE + i))));
            if (!document.text(BUILT_WITH + i).equals(Analyzers.VERSION)) {
                unbuilt.add(keys.getLast());
            }
        }
        return new StoredTextKeys(keys, unbuilt);
    }

    void writeTo(Map<String, String> fields) {
        for (int i = 0; i < keys.size(); i++) {
            TextKey key = keys.get(i);
            fields.put(KEY + i, key.metadataKey());
            fields.put(LANGUAGE + i, key.language().code());
            fields.put(BUILT_WITH + i, unbuilt.contains(key) ? "" : Analyzers.VERSION);
        }
    }
}
