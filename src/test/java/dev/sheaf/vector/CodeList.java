package dev.sheaf.vector;

import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.util.List;

/** A few codes, copied to native memory. */
final class CodeList implements CodeRanker.Source {
    private final List<Quantizer.Code> codes;
    private final long[] addresses;

    CodeList(List<Quantizer.Code> codes, Arena arena) {
        this.codes = codes;
        addresses = codes.stream()
                .mapToLong(code -> arena.allocateFrom(ValueLayout.JAVA_BYTE, code.nibbles())
                        .address())
                .toArray();
    }

    @Override
    public long nibbles(int item) {
        return addresses[item];
    }

    @Override
    public float length(int item) {
        return codes.get(item).length();
    }

    @Override
    public float gain(int item) {
        return codes.get(item).gain();
    }
}
