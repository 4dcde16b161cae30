package dev.sheaf.cli.formats.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.cli.formats.ChannelInput;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.fields.JsonValues;
import dev.sheaf.cli.formats.fields.Value;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A JSON array or object in a temporary file. Its views read it anew each time, and throw UncheckedIOException. */
record SpilledJson(FileChannel file, long start, int count) {

    List<Value> asList() {
        return new AbstractList<>() {
            @Override
            public Iterator<Value> iterator() {
                return values().iterator();
            }

            @Override
            public Value get(int index) {
                return values().skip(index).findFirst().orElseThrow();
            }

            @Override
            public int size() {
                return count;
            }
        };
    }

    Map<String, Value> asMap() {
        return new AbstractMap<>() {
            @Override
            public Set<Entry<String, Value>> entrySet() {
                return new AbstractSet<>() {
                    @Override
                    public Iterator<Entry<String, Value>> iterator() {
                        return entries().iterator();
                    }

                    @Override
                    public int size() {
                        return count;
                    }
                };
            }
        };
    }

    private Stream<Value> values() {
        return entries().map(Map.Entry::getValue);
    }

    private Stream<Map.Entry<String, Value>> entries() {
        try {
            JsonParser parser = Json.FACTORY.createParser(new InputStreamReader(new ChannelInput(file, start), UTF_8));
            parser.nextToken();
            return IntStream.range(0, count).mapToObj(_ -> next(parser));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Map.Entry<String, Value> next(JsonParser parser) {
        try {
            String name = "";
            if (parser.nextToken() == JsonToken.FIELD_NAME) {
                name = parser.currentName();
                parser.nextToken();
            }
            return Map.entry(name, JsonValues.read(parser));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
