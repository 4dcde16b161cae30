package dev.sheaf.server;

import dev.sheaf.api.operations.ApiOptions;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.MetadataLimits;
import dev.sheaf.filter.FilterLimits;
import java.util.function.Function;

/** The quotas of one API, as a group of settings. */
final class LimitSettings {
    private static final int MOST_NAMES = 1_000_000;
    private static final int MOST_ITEMS = 100_000;
    private static final int MOST_BODY_BYTES = 1 << 30;

    private final String api;
    private final Function<Settings, ApiOptions> options;

    LimitSettings(String api, Limits defaults, int defaultBodyBytes) {
        this.api = api;
        MetadataLimits metadata = defaults.metadata();
        FilterLimits filter = defaults.filter();
        var buckets = count("buckets", defaults.buckets(), MOST_NAMES);
        var indexes = count("indexes-per-bucket", defaults.indexesPerBucket(), MOST_NAMES);
        var vectors = SettingList.add(
                api + ".vectors-per-index", defaults.vectorsPerIndex(), SettingValues.longCount(1, Long.MAX_VALUE));
        var dimension = count("dimension", defaults.dimension(), Limits.MOST_DIMENSIONS);
        var nonFilterableKeys = count("non-filterable-keys", defaults.nonFilterableKeys(), 1_000);
        var nonFilterableName = count("non-filterable-key-characters", defaults.nonFilterableKeyCharacters(), 1_024);
        var keyCharacters = count("key-characters", defaults.keyCharacters(), Limits.MOST_KEY_BYTES);
        var keySize = size("key-size", defaults.keyBytes(), Limits.MOST_KEY_BYTES);
        var perPut = count("vectors-per-put", defaults.vectorsPerPut(), MOST_ITEMS);
        var perGet = count("keys-per-get", defaults.keysPerGet(), MOST_ITEMS);
        var perDelete = count("keys-per-delete", defaults.keysPerDelete(), MOST_ITEMS);
        var perPage = count("vectors-per-page", defaults.vectorsPerPage(), MOST_ITEMS);
        var topK = count("top-k", defaults.topK(), MOST_ITEMS);
        var metadataSize = size("metadata-size", metadata.bytes(), Limits.MOST_METADATA_BYTES);
        var metadataFields = count("metadata-fields", metadata.fields(), MOST_ITEMS);
        var filterableSize = size("filterable-size", metadata.filterableBytes(), Limits.MOST_METADATA_BYTES);
        var fieldSize = size("filterable-field-size", metadata.filterableFieldBytes(), Limits.MOST_METADATA_BYTES);
        var filterSize = size("filter-size", filter.bytes(), Limits.MOST_METADATA_BYTES);
        var conditions = count("filter-conditions", filter.conditions(), MOST_ITEMS);
        var depth = count("filter-depth", filter.depth(), FilterLimits.DEEPEST);
        var bodySize = size("body-size", defaultBodyBytes, MOST_BODY_BYTES);
        this.options = settings -> new ApiOptions(
                new Limits(
                        settings.get(buckets),
                        settings.get(indexes),
                        settings.get(vectors),
                        settings.get(dimension),
                        settings.get(nonFilterableKeys),
                        settings.get(nonFilterableName),
                        settings.get(keyCharacters),
                        settings.get(keySize),
                        settings.get(perPut),
                        settings.get(perGet),
                        settings.get(perDelete),
                        settings.get(perPage),
                        settings.get(topK),
                        new MetadataLimits(
                                settings.get(metadataSize),
                                settings.get(metadataFields),
                                settings.get(filterableSize),
                                settings.get(fieldSize),
                                metadata.strictArrays()),
                        new FilterLimits(
                                settings.get(filterSize),
                                settings.get(conditions),
                                settings.get(depth),
                                filter.allowEmpty())),
                settings.get(bodySize),
                settings.get(SettingList.TARGET_RECALL));
    }

    ApiOptions options(Settings settings) {
        return options.apply(settings);
    }

    private Setting<Integer> count(String name, int defaultValue, int most) {
        return SettingList.add(api + "." + name, defaultValue, SettingValues.count(1, most));
    }

    private Setting<Integer> size(String name, int defaultValue, int most) {
        return SettingList.add(
                api + "." + name,
                SettingValues.sizeText(defaultValue),
                SettingValues.size(1, most).andThen(Long::intValue));
    }
}
