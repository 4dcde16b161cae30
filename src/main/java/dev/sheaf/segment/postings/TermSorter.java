package dev.sheaf.segment.postings;

import java.util.Arrays;

/** Sorts (term, row) pairs, as a rule one field's. They are packed in flat arrays because one batch can hold millions. */
final class TermSorter {
    private final byte[] field;
    private byte[] bytes = new byte[64];
    private int[] starts = new int[8];
    private int[] rows = new int[8];
    private int count;

    /** All terms start with the field's bytes, so those are kept only once. */
    TermSorter(byte[] field) {
        this.field = field;
    }

    void add(byte[] term, int row) {
        if (count + 1 == starts.length) {
            starts = Arrays.copyOf(starts, starts.length * 3 / 2);
            rows = Arrays.copyOf(rows, starts.length);
        }
        int end = Math.addExact(starts[count], term.length - field.length);
        if (end > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(end, bytes.length + bytes.length / 2));
        }
        System.arraycopy(term, field.length, bytes, starts[count], term.length - field.length);
        rows[count++] = row;
        starts[count] = end;
    }

    void writeTo(Postings.Writer postings) {
        int[] order = pairsInOrder();
        for (int i = 0; i < count; i++) {
            int pair = order[i];
            postings.addRow(rows[pair]);
            if (i + 1 == count || compare(pair, order[i + 1]) != 0) {
                postings.endTerm(term(pair));
            }
        }
    }

    void copyTo(TermSorter other) {
        for (int pair = 0; pair < count; pair++) {
            other.add(term(pair), rows[pair]);
        }
    }

    private byte[] term(int pair) {
        byte[] term = Arrays.copyOf(field, field.length + starts[pair + 1] - starts[pair]);
        System.arraycopy(bytes, starts[pair], term, field.length, term.length - field.length);
        return term;
    }

    int[] rowsInTermOrder() {
        return Arrays.stream(pairsInOrder()).map(pair -> rows[pair]).toArray();
    }

    private int[] pairsInOrder() {
        int[] order = new int[count];
        Arrays.setAll(order, pair -> pair);
        sort(order.clone(), order, 0, count);
        return order;
    }

    /** A merge sort; both arrays start with the same content in the range. */
    private void sort(int[] scratch, int[] sorted, int from, int to) {
        if (to - from < 2) {
            return;
        }
        int middle = (from + to) >>> 1;
        sort(sorted, scratch, from, middle);
        sort(sorted, scratch, middle, to);
        for (int i = from, left = from, right = middle; i < to; i++) {
            boolean takeLeft = right == to || (left < middle && compare(scratch[left], scratch[right]) <= 0);
            sorted[i] = takeLeft ? scratch[left++] : scratch[right++];
        }
    }

    private int compare(int first, int second) {
        return Arrays.compareUnsigned(
                bytes, starts[first], starts[first + 1], bytes, starts[second], starts[second + 1]);
    }
}
