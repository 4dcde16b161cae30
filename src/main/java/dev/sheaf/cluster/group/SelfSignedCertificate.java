package dev.sheaf.cluster.group;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.Signature;
import java.util.HexFormat;
import java.util.stream.Stream;

/** The least that RFC 5280 asks of a certificate, for an elliptic-curve key. The JDK reads certificates, but has no way to make one. */
final class SelfSignedCertificate {
    private static final int INTEGER = 0x02;
    private static final int BIT_STRING = 0x03;
    private static final int OBJECT_ID = 0x06;
    private static final int UTF8_STRING = 0x0c;
    private static final int UTC_TIME = 0x17;
    private static final int GENERALIZED_TIME = 0x18;
    private static final int SEQUENCE = 0x30;
    private static final int SET = 0x31;

    private static final String COMMON_NAME = "550403";
    private static final String ECDSA_WITH_SHA256 = "2a8648ce3d040302";

    private SelfSignedCertificate() {}

    /** In DER. It never expires. */
    static byte[] of(KeyPair pair, String commonName) throws GeneralSecurityException {
        byte[] algorithm = der(SEQUENCE, objectId(ECDSA_WITH_SHA256));
        byte[] name = der(SEQUENCE, der(SET, der(SEQUENCE, objectId(COMMON_NAME), text(UTF8_STRING, commonName))));
        byte[] validity = der(SEQUENCE, text(UTC_TIME, "700101000000Z"), text(GENERALIZED_TIME, "99991231235959Z"));
        byte[] signed = der(
                SEQUENCE,
                der(INTEGER, new byte[] {1}),
                algorithm,
                name,
                validity,
                name,
                pair.getPublic().getEncoded());
        Signature signer = Signature.getInstance("SHA256withECDSA");
        signer.initSign(pair.getPrivate());
        signer.update(signed);
        return der(SEQUENCE, signed, algorithm, der(BIT_STRING, new byte[1], signer.sign()));
    }

    private static byte[] objectId(String hex) {
        return der(OBJECT_ID, HexFormat.of().parseHex(hex));
    }

    private static byte[] text(int tag, String text) {
        return der(tag, text.getBytes(UTF_8));
    }

    /** For content of under 64 KiB. */
    private static byte[] der(int tag, byte[]... content) {
        int length = Stream.of(content).mapToInt(part -> part.length).sum();
        var out = new ByteArrayOutputStream();
        out.write(tag);
        if (length > 0xff) {
            out.write(0x82);
            out.write(length >> Byte.SIZE);
        } else if (length > 0x7f) {
            out.write(0x81);
        }
        out.write(length);
        Stream.of(content).forEach(out::writeBytes);
        return out.toByteArray();
    }
}
