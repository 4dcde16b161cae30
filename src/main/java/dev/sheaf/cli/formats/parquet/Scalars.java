package dev.sheaf.cli.formats.parquet;

import dev.sheaf.cli.formats.fields.PythonLiteral;
import dev.sheaf.cli.formats.fields.Times;
import dev.sheaf.cli.formats.fields.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.LongFunction;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.TimeUnit;
import org.apache.parquet.format.Type;

/** Gives the stored integers and bytes of a column the meaning that its logical type says they have. */
final class Scalars {
    private static final long JULIAN_DAY_OF_EPOCH = 2_440_588;
    private static final int MOST_DECIMAL_BYTES = 64;

    private Scalars() {}

    static LongFunction<Value> ofIntegers(SchemaNode column) {
        LogicalType logical = column.element().getLogicalType();
        ConvertedType old = column.element().getConverted_type();
        if (column.is(ConvertedType.DECIMAL, LogicalType::isSetDECIMAL)) {
            return number -> decimal(BigInteger.valueOf(number), column);
        }
        if (column.is(ConvertedType.DATE, LogicalType::isSetDATE)) {
            return days -> Times.sinceEpoch(days, ChronoUnit.DAYS, false);
        }
        if (column.is(LogicalType::isSetTIMESTAMP)) {
            ChronoUnit unit = unit(logical.getTIMESTAMP().getUnit());
            return count -> Times.sinceEpoch(count, unit, logical.getTIMESTAMP().isIsAdjustedToUTC());
        }
        if (column.is(LogicalType::isSetTIME)) {
            return timeOfDay(unit(logical.getTIME().getUnit()));
        }
        ChronoUnit oldUnit = String.valueOf(old).endsWith("MILLIS") ? ChronoUnit.MILLIS : ChronoUnit.MICROS;
        if (old == ConvertedType.TIMESTAMP_MILLIS || old == ConvertedType.TIMESTAMP_MICROS) {
            return count -> Times.sinceEpoch(count, oldUnit, true);
        }
        if (old == ConvertedType.TIME_MILLIS || old == ConvertedType.TIME_MICROS) {
            return timeOfDay(oldUnit);
        }
        if (String.valueOf(old).startsWith("UINT")
                || column.is(type -> type.isSetINTEGER() && !type.getINTEGER().isIsSigned())) {
            long mask = column.element().getType() == Type.INT32 ? 0xFFFF_FFFFL : -1;
            return number -> new Value.Numeral(Long.toUnsignedString(number & mask));
        }
        return Value::of;
    }

    static Function<byte[], Value> ofBytes(SchemaNode column) {
        if (column.is(LogicalType::isSetFLOAT16)) {
            return bytes -> Value.of(Float.float16ToFloat(littleEndian(bytes).getShort()));
        }
        if (column.is(ConvertedType.DECIMAL, LogicalType::isSetDECIMAL)) {
            return bytes -> bytes.length > MOST_DECIMAL_BYTES
                    ? new Value.Unusable("holds a decimal of more than " + MOST_DECIMAL_BYTES + " bytes")
                    : decimal(new BigInteger(bytes), column);
        }
        if (column.is(LogicalType::isSetUUID)) {
            return bytes -> new Value.Text(new UUID(
                            ByteBuffer.wrap(bytes).getLong(),
                            ByteBuffer.wrap(bytes).getLong(Long.BYTES))
                    .toString());
        }
        if (column.element().getType() == Type.INT96) {
            return Scalars::int96;
        }
        if (column.is(ConvertedType.JSON, LogicalType::isSetJSON)) {
            return bytes -> json(Value.ofUtf8(bytes));
        }
        if (column.element().getConverted_type() == ConvertedType.INTERVAL) {
            return _ -> new Value.Unusable("holds an interval");
        }
        return Value::ofUtf8;
    }

    private static Value json(Value cell) {
        return cell instanceof Value.Text(String text) ? PythonLiteral.parseOrJson(text) : cell;
    }

    /** Spark's old timestamps: nanoseconds of the day, then the Julian day. */
    private static Value int96(byte[] bytes) {
        ByteBuffer parts = littleEndian(bytes);
        LocalDate day = LocalDate.ofEpochDay(parts.getInt(Long.BYTES) - JULIAN_DAY_OF_EPOCH);
        return Times.of(day.atStartOfDay().plusNanos(parts.getLong()), false);
    }

    private static Value decimal(BigInteger unscaled, SchemaNode column) {
        int scale = column.is(LogicalType::isSetDECIMAL)
                ? column.element().getLogicalType().getDECIMAL().getScale()
                : column.element().getScale();
        return new Value.Numeral(new BigDecimal(unscaled, scale).toString());
    }

    private static LongFunction<Value> timeOfDay(ChronoUnit unit) {
        return count -> new Value.Text(DateTimeFormatter.ISO_LOCAL_TIME.format(LocalTime.MIDNIGHT.plus(count, unit)));
    }

    private static ChronoUnit unit(TimeUnit unit) {
        return unit.isSetMILLIS() ? ChronoUnit.MILLIS : unit.isSetMICROS() ? ChronoUnit.MICROS : ChronoUnit.NANOS;
    }

    private static ByteBuffer littleEndian(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
