package dev.sheaf.cli.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SeenKeysTest {
    @Test
    void remembersKeysAsItGrowsAndStopsAtItsBound() {
        var seen = new SeenKeys(1 << 13);
        assertThat(IntStream.range(0, 9_000).filter(i -> seen.repeats("k" + i))).isEmpty();
        assertThat(seen.isFull()).isTrue();
        assertThat(IntStream.range(0, 9_000).filter(i -> seen.repeats("k" + i)).count())
                .isEqualTo(seen.count())
                .isEqualTo(6_144);
    }
}
