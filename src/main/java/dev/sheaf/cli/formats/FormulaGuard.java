package dev.sheaf.cli.formats;

import java.util.regex.Pattern;

/** Keeps exported text from running as a spreadsheet formula, in a way that importing undoes exactly. */
public final class FormulaGuard {
    private static final String FORMULA_START = "[=+\\-@\uFF1D\uFF0B\uFF0D\uFF20]";

    // Text that already looks guarded is guarded again, so removing one apostrophe always restores the original.
    private static final Pattern RISKY = Pattern.compile("'*+(?:[\\t\\r\\n]|[\\p{Z}\\p{C}]*+" + FORMULA_START + ")");

    private static final Pattern RISKY_SEMICOLON = Pattern.compile(";(?=[\\p{Z}\"]*+" + FORMULA_START + ")");

    private FormulaGuard() {}

    public static String guard(String cell) {
        return RISKY.matcher(cell).lookingAt() ? "'" + cell : cell;
    }

    public static String unguard(String cell) {
        return cell.startsWith("'") && RISKY.matcher(cell).lookingAt() ? cell.substring(1) : cell;
    }

    /** A spreadsheet that expects semicolons starts a new cell at one, even in the middle of a quoted JSON cell. */
    public static String guardJson(String json) {
        return RISKY_SEMICOLON.matcher(json).replaceAll("\\\\u003b");
    }
}
