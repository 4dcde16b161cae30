package dev.sheaf.text;

import static java.util.stream.Collectors.joining;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.util.Arrays;

/** Chooses how text is cut into terms. A language adds stemming and stop words, or a dictionary. */
public enum Language {
    /** Unicode words in lower case. */
    NONE(""),
    ENGLISH("en"),
    FRENCH("fr"),
    SPANISH("es"),
    PORTUGUESE("pt"),
    ITALIAN("it"),
    GERMAN("de"),
    DUTCH("nl"),
    CHINESE("zh"),
    JAPANESE("ja"),
    KOREAN("ko");

    private final String code;

    Language(String code) {
        this.code = code;
    }

    /** The language with this code; "" stands for none. */
    public static Language of(String code) {
        for (Language language : values()) {
            if (language.code.equals(code)) {
                return language;
            }
        }
        String codes = Arrays.stream(values()).skip(1).map(Language::code).collect(joining(", "));
        throw SheafException.invalid("The language " + Quote.text(code) + " is not supported. Use one of " + codes
                + ", or leave it out to match plain words in any language.");
    }

    /** As the APIs spell it. */
    public String code() {
        return code;
    }
}
