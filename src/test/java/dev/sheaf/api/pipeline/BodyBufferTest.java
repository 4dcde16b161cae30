package dev.sheaf.api.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.buffer.Buffer;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BodyBufferTest {
    @Test
    void aBodyIsTheSameHoweverItIsCutUp() {
        var random = new Random(1);
        for (int round = 0; round < 200; round++) {
            byte[] body = new byte[random.nextInt(1 << random.nextInt(20))];
            random.nextBytes(body);
            var collected = new BodyBuffer(random.nextBoolean() ? body.length : -1);
            for (int from = 0; from < body.length; ) {
                int to = Math.min(body.length, from + 1 + random.nextInt(1 << random.nextInt(19)));
                collected.append(Buffer.buffer(Arrays.copyOfRange(body, from, to)));
                from = to;
            }
            assertThat(collected.take()).isEqualTo(body);
        }
    }
}
