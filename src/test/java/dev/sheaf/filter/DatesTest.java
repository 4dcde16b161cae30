package dev.sheaf.filter;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.time.Instant;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DatesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            2024-03-01                          | 2024-03-01T00:00:00Z
            2024-03-01T00:30:00+02:00           | 2024-02-29T22:30:00Z
            2024-03-01 09:30                    | 2024-03-01T09:30:00Z
            2024-03-01T09                       | 2024-03-01T09:00:00Z
            2024-03-01t09:30:15z                | 2024-03-01T09:30:15Z
            2024-03-01T09:30:15,25-0130         | 2024-03-01T11:00:15.25Z
            2024-03-01 09:30:15.123456+00       | 2024-03-01T09:30:15.123456Z
            2024-03-01T09:30:15.1234567899Z     | 2024-03-01T09:30:15.123456789Z
            2024-02-29T24:00:00                 | 2024-03-01T00:00:00Z
            2016-12-31T23:59:60Z                | 2016-12-31T23:59:59Z
            1969-12-31T23:59:59.5               | 1969-12-31T23:59:59.5Z
            0000-01-01T00:00+23:59              | -0001-12-31T00:01:00Z
            9999-12-31T23:59:59-23:59           | +10000-01-01T23:58:59Z
            """)
    void everyFormGivesItsInstant(String text, Instant instant) {
        assertThat(Dates.epochSeconds(text))
                .isEqualByComparingTo(
                        BigDecimal.valueOf(instant.getEpochSecond()).add(BigDecimal.valueOf(instant.getNano(), 9)));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "2024",
                "2024-03",
                "20240301",
                "2024-3-1",
                "03/01/2024",
                "2023-02-29",
                "2024-13-01",
                "2024-03-00",
                "2024-03-01T",
                "2024-03-01Z",
                "2024-03-01 ",
                " 2024-03-01",
                "2024-03-01\n",
                "2024-03-01T25:00",
                "2024-03-01T24:00:00.1",
                "2024-03-01T09:60",
                "2024-03-01T09:30:15.",
                "2024-03-01T09:30+24:00",
                "2024-03-01T09:30+02:",
                "2024-03-01T09:30 UTC",
                "\uff12024-03-01"
            })
    void anythingElseIsNoDate(String text) {
        assertThat(Dates.epochSeconds(text)).isNull();
    }
}
