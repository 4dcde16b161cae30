package dev.sheaf.storage.s3;

import dev.sheaf.storage.objects.ObjectStore.Item;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import software.amazon.awssdk.services.s3.model.CommonPrefix;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Lists keys page by page, and evens out the ways in which stores differ. */
final class Listings {
    private final Connection store;

    Listings(Connection store) {
        this.store = store;
    }

    /** Unlike a HEAD of the bucket, this gets a reason when it fails, and needs no right beyond the prefix. */
    void checkAccess() {
        page(under("").maxKeys(1), "be opened");
    }

    List<Item> list(String prefix, String after) {
        var items = new TreeMap<String, Item>();
        forEachPage(under(prefix).startAfter(after.isEmpty() ? null : store.absolute(after)), prefix, page -> {
            for (S3Object object : page.contents()) {
                // A store over a file system also lists its directories.
                if (object.key().startsWith(store.absolute(prefix))
                        && !object.key().endsWith("/")) {
                    String key = store.relative(object.key());
                    items.put(key, new Item(key, object.size()));
                }
            }
        });
        return List.copyOf(items.tailMap(after, false).values());
    }

    List<String> folders(String prefix) {
        var names = new TreeSet<String>();
        String parent = store.absolute(prefix);
        forEachPage(
                under(prefix).delimiter("/"),
                prefix,
                page -> page.commonPrefixes().stream()
                        .map(CommonPrefix::prefix)
                        .filter(folder -> folder.startsWith(parent) && folder.length() > parent.length() + 1)
                        .forEach(folder -> names.add(folder.substring(parent.length(), folder.length() - 1))));
        return List.copyOf(names);
    }

    private ListObjectsV2Request.Builder under(String prefix) {
        return ListObjectsV2Request.builder().bucket(store.bucket()).prefix(store.absolute(prefix));
    }

    private void forEachPage(ListObjectsV2Request.Builder request, String prefix, Consumer<ListObjectsV2Response> use) {
        for (String token = null; ; ) {
            ListObjectsV2Response page = page(request.continuationToken(token), "list " + prefix + "*");
            use.accept(page);
            if (!page.isTruncated()) {
                return;
            }
            if (page.nextContinuationToken() == null || Objects.equals(token, page.nextContinuationToken())) {
                throw store.failures()
                        .unavailable("does not lead from one page of a listing to the next. Use a store that supports"
                                + " ListObjectsV2.");
            }
            token = page.nextContinuationToken();
            // The token holds the position now, and some stores refuse both together.
            request.startAfter(null);
        }
    }

    private ListObjectsV2Response page(ListObjectsV2Request.Builder request, String action) {
        return store.requests().send(RequestKind.LIST, action, attempt -> {
            ListObjectsV2Response page = store.client()
                    .listObjectsV2(
                            request.overrideConfiguration(attempt::configure).build());
            // The SDK takes an empty body, or any other XML, for a listing of nothing.
            if (page.isTruncated() == null) {
                throw new IOException("its reply is not a listing");
            }
            return page;
        });
    }
}
