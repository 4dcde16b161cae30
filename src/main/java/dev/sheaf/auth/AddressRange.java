package dev.sheaf.auth;

import java.math.BigInteger;
import java.net.InetAddress;

/** A block of IPv4 or IPv6 addresses. Only literals are read, so no name is ever looked up. */
record AddressRange(int addressBits, int hostBits, BigInteger network) {
    /** Reads {@code 192.0.2.7}, {@code 192.0.2.0/24}, {@code 2001:db8::/32}, or the OSS form {@code 192.0.2.*}. */
    static AddressRange parse(String text) {
        if (text.matches("\\*|([0-9]+\\.){1,3}\\*(\\.\\*){0,2}")) {
            String fixed = text.substring(0, text.indexOf('*'));
            int octets = (int) fixed.chars().filter(each -> each == '.').count();
            return parse(fixed + "0" + ".0".repeat(3 - octets) + "/" + octets * Byte.SIZE);
        }
        int slash = text.indexOf('/');
        byte[] address = literal(slash < 0 ? text : text.substring(0, slash));
        int bits = address.length * Byte.SIZE;
        int prefix = slash < 0 ? bits : Integer.parseInt(text.substring(slash + 1));
        if (prefix < 0 || prefix > bits) {
            throw new IllegalArgumentException("the prefix is longer than the address");
        }
        return new AddressRange(bits, bits - prefix, new BigInteger(1, address).shiftRight(bits - prefix));
    }

    boolean contains(String text) {
        int zone = text.indexOf('%');
        byte[] address = literal(zone < 0 ? text : text.substring(0, zone));
        return address.length * Byte.SIZE == addressBits
                && new BigInteger(1, address).shiftRight(hostBits).equals(network);
    }

    private static byte[] literal(String text) {
        // The JDK would read "10.1" as 10.0.0.1, which is not what its writer meant.
        if (!text.contains(":") && !text.matches("[0-9]+(\\.[0-9]+){3}")) {
            throw new IllegalArgumentException("not an address");
        }
        return InetAddress.ofLiteral(text).getAddress();
    }
}
