package dev.sheaf.api.oss;

import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import java.util.function.DoubleUnaryOperator;

/** The operations on the vectors of an index. */
final class OssVectors {
    private OssVectors() {}

    static Task put(OssRequest request) {
        return request.api().writes().put(request.index(), request.body(), Reply.OK);
    }

    static Task get(OssRequest request) {
        return request.api().reads().get(request.exchange(), request.index(), request.body());
    }

    static Task list(OssRequest request) {
        return request.api().reads().list(request.exchange(), request.index(), request.body());
    }

    static Task delete(OssRequest request) {
        return request.api().writes().delete(request.index(), request.body(), mayRead(request), Reply.NO_CONTENT);
    }

    static Task count(OssRequest request) {
        return request.api().reads().count(request.index(), request.body());
    }

    static Task update(OssRequest request) {
        return request.api().writes().update(request.exchange(), request.index(), request.body(), mayRead(request));
    }

    private static boolean mayRead(OssRequest request) {
        return request.api()
                .authorizer()
                .mayRead(request.caller(), request.bucket(), request.exchange().index());
    }

    static Task query(OssRequest request) {
        return request.api()
                .queries()
                .query(request.exchange(), request.index(), request.body(), DoubleUnaryOperator.identity(), _ -> {});
    }
}
