package dev.sheaf.server;

import java.util.Locale;
import java.util.function.Function;

/**
 * One thing that an operator can set.
 *
 * @param name as in the settings file, with a dot after a group's name
 * @param defaultText the default, as it would be written
 * @param parser throws IllegalArgumentException with the words that complete "must be ..."
 */
record Setting<T>(String name, String defaultText, Function<String, T> parser) {
    static final String VARIABLE_PREFIX = "SHEAF_";

    String variable() {
        return VARIABLE_PREFIX + name.toUpperCase(Locale.ROOT).replace('.', '_').replace('-', '_');
    }
}
