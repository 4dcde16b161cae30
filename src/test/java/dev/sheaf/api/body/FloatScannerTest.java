package dev.sheaf.api.body;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.catalog.Limits;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FloatScannerTest {
    private static final long SEED = Long.getLong("sheaf.seed", 1);
    private static final int ROUNDS = Integer.getInteger("sheaf.rounds", 10_000);

    private static float[] scan(String numbers) {
        return new FloatScanner((numbers + "]").getBytes(UTF_8), 0).scan();
    }

    private static void assertAgrees(List<String> numbers) {
        float[] scanned = scan(String.join(", ", numbers));
        assertThat(scanned).as("%s", numbers).hasSize(numbers.size());
        for (int i = 0; i < scanned.length; i++) {
            if (Float.compare(scanned[i], Float.parseFloat(numbers.get(i))) != 0) {
                throw new AssertionError(numbers.get(i) + " was read as " + scanned[i] + "; seed " + SEED);
            }
        }
    }

    @Test
    void agreesWithTheJdkAtTheEnds() {
        assertAgrees(List.of(
                "0",
                "-0",
                "-0.0",
                "0e99999999999",
                "1e-46",
                "7.1e-46",
                "1.4E-45",
                "1.17549435e-38",
                "3.4028235e+38",
                "3.4028235677973366e38",
                "3.4028235677973367e38",
                "1e39",
                "1e60",
                "-1e400",
                "1e-400",
                "16777217",
                "9999999999999999999999",
                "0.99999999999999999999999",
                "99999999999.9999999999999999",
                "0." + "0".repeat(70) + "1e70"));
    }

    @Test
    void agreesWithTheJdkOnRandomFloatsAndBesideTheirHalfwayPoints() {
        var random = new Random(SEED);
        for (int i = 0; i < ROUNDS; i++) {
            float value =
                    i % 2 == 0 ? (float) random.nextGaussian() / 20 : Float.intBitsToFloat(random.nextInt(0x7f7fffff));
            var halfway = new BigDecimal(((double) value + Math.nextUp(value)) / 2);
            int digits = 1 + random.nextInt(30);
            assertAgrees(List.of(
                    Float.toString(value),
                    Double.toString(-value),
                    Double.toString(halfway.doubleValue()),
                    halfway.round(new MathContext(digits, RoundingMode.UP)).toString(),
                    halfway.round(new MathContext(digits, RoundingMode.DOWN)).toPlainString()));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "1,",
                ",1",
                "1 2",
                "01",
                "-",
                "+1",
                ".5",
                "1.",
                "1.e3",
                "1e",
                "1e+",
                "0x1",
                "1f",
                "NaN",
                "\"1\"",
                "[1]x",
                "0.1234567:9",
                "0.1234567/9",
                "1\0"
            })
    void leavesAllElseToJackson(String text) {
        assertThat(scan(text)).isNull();
        assertThat(new FloatScanner(text.getBytes(UTF_8), 0).scan()).isNull();
    }

    @Test
    void aLaterMistakeIsStillPlacedByLineAndColumn() {
        byte[] body = "{\"v\":{\"float32\":[\r\n\t1,\r\n\t2\r\n]} x}".getBytes(UTF_8);
        assertThatThrownBy(() -> RequestBody.parse(body, Limits.OSS)).hasMessageContaining("line 4, column 4");
    }
}
