package dev.sheaf.reliability;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;

import dev.sheaf.storage.objects.ObjectStore;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds what a store of settled indexes does not need, from its keys alone and without the engine's help. */
final class Garbage {
    private Garbage() {}

    /** @param folders how many buckets and indexes there are */
    static List<String> in(ObjectStore store, int folders) {
        var garbage = new ArrayList<String>();
        store.unfinishedUploads().forEach(upload -> garbage.add("an upload of " + upload.key()));
        List<String> tables = keys(store, "catalog/");
        garbage.addAll(tables.subList(0, tables.size() - 1));
        Map<String, List<String>> byFolder =
                keys(store, "data/").stream().collect(groupingBy(key -> key.substring(0, key.lastIndexOf('/'))));
        if (byFolder.size() != folders) {
            garbage.add("not " + folders + " folders, but " + byFolder.keySet());
        }
        byFolder.values().forEach(keys -> garbage.addAll(inFolder(store, keys)));
        return garbage;
    }

    /** A settled index is its descriptor, one commit, and the files that this lists, each segment with its map. */
    private static List<String> inFolder(ObjectStore store, List<String> keys) {
        Optional<String> commit =
                keys.stream().filter(key -> name(key).matches("commit-\\d+")).max(Comparator.naturalOrder());
        String listed = commit.flatMap(store::get)
                .map(bytes -> new String(bytes, UTF_8))
                .orElse("");
        List<String> others = keys.stream()
                .filter(key -> !key.equals(commit.orElse(null)))
                .filter(key -> !(name(key).matches(".*\\.(seg|seg\\.map|dead)")
                        && listed.contains(name(key).replace(".map", ""))))
                .toList();
        return others.size() == 1 ? List.of() : others;
    }

    private static List<String> keys(ObjectStore store, String prefix) {
        return store.list(prefix, "").stream().map(ObjectStore.Item::key).toList();
    }

    private static String name(String key) {
        return key.substring(key.lastIndexOf('/') + 1);
    }
}
