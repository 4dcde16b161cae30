package dev.sheaf.text;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.text.RankFusion.Fused;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;

class RankFusionTest {
    @Test
    void ranksCountFromZeroAndTiesGoByTheGivenOrder() {
        List<String> first = List.of("both", "z", "b");
        List<String> second = List.of("both", "y", "c");
        assertThat(RankFusion.fuse(first, second, 4, Comparator.naturalOrder()))
                .containsExactly(
                        new Fused<>("both", 0, 0, 2.0 / 60),
                        new Fused<>("y", -1, 1, 1.0 / 61),
                        new Fused<>("z", 1, -1, 1.0 / 61),
                        new Fused<>("b", 2, -1, 1.0 / 62));
    }
}
