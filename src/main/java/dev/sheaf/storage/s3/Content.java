package dev.sheaf.storage.s3;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.utils.Md5Utils;

/** What a put sends, as often as it takes. The store checks it against the digest. */
record Content(ContentStreamProvider source, long length, String md5) {
    static Content of(byte[] bytes) {
        return new Content(() -> new ByteArrayInputStream(bytes), bytes.length, Md5Utils.md5AsBase64(bytes));
    }

    /** Not a channel, which the interrupt that ends a slow attempt would close. */
    static Content of(RandomAccessFile file, long start, long length) throws IOException {
        ContentStreamProvider source = () -> new Slice(file, start, start + length);
        return new Content(source, length, Md5Utils.md5AsBase64(source.newStream()));
    }

    RequestBody body() {
        return RequestBody.fromContentProvider(source, length, "application/octet-stream");
    }

    private static final class Slice extends InputStream {
        private final RandomAccessFile file;
        private final long end;
        private long position;

        Slice(RandomAccessFile file, long start, long end) {
            this.file = file;
            this.position = start;
            this.end = end;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] into, int offset, int most) throws IOException {
            if (position == end) {
                return -1;
            }
            file.seek(position);
            int count = file.read(into, offset, (int) Math.min(most, end - position));
            position += Math.max(count, 0);
            return count;
        }
    }
}
