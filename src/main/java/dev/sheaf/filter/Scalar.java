package dev.sheaf.filter;

import com.fasterxml.jackson.core.JsonParser;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** One value in metadata or in a filter. Values of different types are never equal. */
public sealed interface Scalar {
    /** Bounds on a number's text and decimal exponent, so that comparing two is always cheap. */
    int MOST_NUMBER_CHARACTERS = 100;

    int MOST_EXPONENT = 9_999;

    record Text(String value) implements Scalar {}

    record Flag(boolean value) implements Scalar {}

    /** An exact decimal, so that 1.50 equals 1.5 and integers past 2^53 stay apart. */
    record Decimal(BigDecimal value) implements Scalar {
        public Decimal {
            value = value.stripTrailingZeros();
        }
    }

    /** Returns the scalar at the parser's current token, or null when the token is something else. */
    static @Nullable Scalar read(JsonParser parser) throws IOException {
        return switch (parser.currentToken()) {
            case VALUE_STRING -> new Text(Utf8.requireWellFormed(parser.getText()));
            case VALUE_TRUE, VALUE_FALSE -> new Flag(parser.getBooleanValue());
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> decimal(parser.getText());
            default -> null;
        };
    }

    private static Decimal decimal(String literal) {
        try {
            if (literal.length() <= MOST_NUMBER_CHARACTERS) {
                var value = new BigDecimal(literal);
                if (Math.abs((long) value.precision() - value.scale() - 1) <= MOST_EXPONENT) {
                    return new Decimal(value);
                }
            }
        } catch (NumberFormatException _) {
            // An exponent too large even to parse gets the same answer as any other large one.
        }
        throw SheafException.invalid("the number " + Quote.text(literal) + " is out of range. Numbers may have "
                + MOST_NUMBER_CHARACTERS + " characters and an exponent within " + Quote.number(MOST_EXPONENT)
                + " of zero; send it as a string instead.");
    }
}
