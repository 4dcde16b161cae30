package dev.sheaf.storage.objects;

import dev.sheaf.storage.FileRange;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;

/** An object store in memory, which keeps the contract and never fails. */
public class MemoryObjectStore implements ObjectStore {
    private final NavigableMap<String, byte[]> objects;

    public MemoryObjectStore() {
        objects = new ConcurrentSkipListMap<>();
    }

    /** Another way to the same objects. */
    protected MemoryObjectStore(MemoryObjectStore other) {
        objects = other.objects;
    }

    @Override
    public String name() {
        return "s3://memory";
    }

    @Override
    public boolean create(String key, byte[] content) {
        return objects.putIfAbsent(key, content.clone()) == null;
    }

    @Override
    public void put(String key, byte[] content) {
        objects.put(key, content.clone());
    }

    @Override
    public void upload(String key, Path file) {
        try {
            objects.put(key, Files.readAllBytes(file));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public Optional<byte[]> get(String key) {
        return Optional.ofNullable(objects.get(key)).map(byte[]::clone);
    }

    @Override
    public Optional<byte[]> get(String key, FileRange range) {
        return Optional.ofNullable(objects.get(key)).map(bytes -> {
            Objects.checkFromIndexSize(range.position(), range.length(), bytes.length);
            return Arrays.copyOfRange(bytes, (int) range.position(), (int) range.end());
        });
    }

    @Override
    public boolean exists(String key) {
        return objects.containsKey(key);
    }

    @Override
    public List<Item> list(String prefix, String after) {
        return objects.subMap(prefix, prefix + Character.MAX_VALUE).entrySet().stream()
                .filter(object -> object.getKey().compareTo(after) > 0)
                .map(object -> new Item(object.getKey(), object.getValue().length))
                .toList();
    }

    @Override
    public List<String> listFolders(String prefix) {
        return list(prefix, "").stream()
                .map(item -> item.key().substring(prefix.length()))
                .filter(rest -> rest.contains("/"))
                .map(rest -> rest.substring(0, rest.indexOf('/')))
                .distinct()
                .toList();
    }

    @Override
    public void delete(List<String> keys) {
        keys.forEach(objects::remove);
    }

    @Override
    public List<Upload> unfinishedUploads() {
        return List.of();
    }

    @Override
    public void abort(Upload upload) {
        throw new IllegalArgumentException("It has no unfinished uploads");
    }

    @Override
    public void close() {}
}
