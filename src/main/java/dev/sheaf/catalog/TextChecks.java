package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Utf8;
import dev.sheaf.index.TextQuery;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import java.util.HashSet;
import java.util.List;
import java.util.stream.Stream;

/** The bounds of full-text search, which are the same on every API. No refusal quotes a query's text. */
final class TextChecks {
    /** Each hit's text is analyzed again to find its matches. */
    private static final int MOST_HIGHLIGHTED_HITS = 500;

    private TextChecks() {}

    static void checkDefinition(List<TextKey> keys) {
        try {
            afterAdding(List.of(), keys);
        } catch (SheafException e) {
            throw new SheafException(Problem.INVALID_INDEX_PARAMETER, e.getMessage(), e);
        }
    }

    static List<TextKey> afterAdding(List<TextKey> present, List<TextKey> added) {
        List<String> taken = names(present);
        for (String name : names(added)) {
            String subject = "The text search key " + Quote.text(Utf8.requireWellFormed(name));
            RequestChecks.requireCount(
                    subject, RequestChecks.characters(name), " characters", TextKey.MOST_CHARACTERS, "Rename it.");
            if (taken.contains(name)) {
                throw SheafException.invalid(
                        subject + " is already configured. To change its language, delete it and add it again.");
            }
        }
        requireDistinct(names(added), "textSearchConfigurations");
        RequestChecks.requireAtMost(
                "The index as requested",
                present.size() + added.size(),
                " text search keys",
                TextKey.MOST_PER_INDEX,
                "Configure fewer, or join some texts under one key.");
        return Stream.concat(present.stream(), added.stream()).toList();
    }

    static List<TextKey> afterDeleting(List<TextKey> present, List<String> deleted) {
        requireDistinct(deleted, "textSearchConfigurations");
        for (String name : deleted) {
            if (!names(present).contains(name)) {
                throw SheafException.invalid("The metadata key " + Quote.text(name)
                        + " is not configured for text search. The index's description lists those that are.");
            }
        }
        return present.stream()
                .filter(key -> !deleted.contains(key.metadataKey()))
                .toList();
    }

    static void checkQuery(TextQuery query) {
        List<QueryText> texts = query.texts();
        RequestChecks.requireCount(
                "queryTexts", texts.size(), " entries", TextKey.MOST_PER_INDEX, "Send one for each key to search.");
        for (int i = 0; i < texts.size(); i++) {
            int characters = RequestChecks.characters(texts.get(i).text());
            if (characters < 1 || characters > QueryText.MOST_CHARACTERS) {
                RequestChecks.requireCount(
                        "queryTexts[" + i + "].text",
                        characters,
                        " characters",
                        QueryText.MOST_CHARACTERS,
                        "Send the words that matter most.");
            }
        }
        if (texts.size() > 1) {
            requireDistinct(texts.stream().map(QueryText::metadataKey).toList(), "queryTexts");
        }
        if (query.returnHighlights()) {
            RequestChecks.requireAtMost(
                    "With returnHighlights, topK", query.topK(), "", MOST_HIGHLIGHTED_HITS, "Ask for fewer hits.");
        }
    }

    private static void requireDistinct(List<String> names, String field) {
        var seen = new HashSet<String>();
        for (String name : names) {
            if (!seen.add(name)) {
                throw SheafException.invalid(
                        "The metadata key " + Quote.text(name) + " appears twice in " + field + ". Send it once.");
            }
        }
    }

    private static List<String> names(List<TextKey> keys) {
        return keys.stream().map(TextKey::metadataKey).toList();
    }
}
