package dev.sheaf.server;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.local.CacheFolder;
import dev.sheaf.storage.remote.RemoteOptions;
import dev.sheaf.storage.s3.StoreOptions;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The {@code store.*} settings, once they name a store.
 *
 * @param cacheSize empty to go by the disk
 */
public record StoreSettings(StoreOptions options, OptionalLong cacheSize, RemoteOptions protocol) {
    static final long LEAST_CACHE_BYTES = 8 << 20;

    static Optional<StoreSettings> of(Settings settings) {
        String url = settings.get(SettingList.STORE_URL);
        if (url.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(new StoreSettings(
                new StoreOptions(
                        url,
                        endpoint(settings.get(SettingList.STORE_ENDPOINT)),
                        filled(settings.get(SettingList.STORE_REGION)),
                        filled(settings.get(SettingList.STORE_KEY_ID)),
                        filled(settings.get(SettingList.STORE_SECRET).reveal())),
                settings.get(SettingList.STORE_CACHE_SIZE),
                new RemoteOptions(
                        settings.get(SettingList.STORE_LEASE),
                        RemoteOptions.defaults().deleteDelay())));
    }

    /** What is cached counts as room, or the bound would shrink with each restart. */
    long cacheBytes(CacheFolder folder) {
        return cacheSize.orElseGet(() -> Math.max(LEAST_CACHE_BYTES, folder.roomBytes() / 2));
    }

    private static @Nullable URI endpoint(String text) {
        try {
            return text.isEmpty() ? null : new URI(text);
        } catch (URISyntaxException _) {
            throw SheafException.invalid("store.endpoint must look like https://HOST or http://HOST:PORT.");
        }
    }

    private static @Nullable String filled(String text) {
        return text.isEmpty() ? null : text;
    }
}
