package dev.sheaf.cli.client;

import dev.sheaf.error.Quote;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;

/** The server answered with an error. */
public final class RefusedException extends CommandException {
    private static final long serialVersionUID = 1;

    private final String code;
    private final String reason;

    private RefusedException(ExitCode exitCode, String code, String reason, String message) {
        super(exitCode, message);
        this.code = code;
        this.reason = reason;
    }

    static RefusedException of(int status, String body, Connection connection) {
        JsonObject error = errorIn(body);
        if (error.isEmpty()) {
            String message = connection.endpoint() + " answered " + status + " with " + Quote.text(body)
                    + ", which is not an OSS error. Check that the endpoint is a Sheaf server.";
            ExitCode exitCode = ExitCode.ofStatus(status);
            return new RefusedException(
                    exitCode == ExitCode.UNAVAILABLE ? exitCode : ExitCode.FAILED, "", message, message);
        }
        String code = error.getString("Code", "");
        String reason = error.getString("Detail", error.getString("Message", ""));
        String message = code + ": " + reason + " (HTTP " + status + ", request " + error.getString("RequestId") + ")";
        if (code.equals("InvalidAccessKeyId") || code.equals("SignatureDoesNotMatch") || code.equals("AccessDenied")) {
            message += " " + connection.keyOrigin();
        }
        return new RefusedException(ExitCode.ofStatus(status), code, reason, message);
    }

    /** The S3 Vectors API names the error in a header, and explains it in a field. */
    static RefusedException ofS3(int status, String code, String body) {
        String reason = parse(body).getValue("message") instanceof String text ? text : "";
        return new RefusedException(
                ExitCode.ofStatus(status), code, reason, code + ": " + reason + " (HTTP " + status + ")");
    }

    private static JsonObject errorIn(String body) {
        return parse(body).getValue("Error") instanceof JsonObject error ? error : new JsonObject();
    }

    private static JsonObject parse(String body) {
        try {
            return new JsonObject(body);
        } catch (DecodeException _) {
            return new JsonObject();
        }
    }

    /** The error code, such as NoSuchBucket. */
    public String code() {
        return code;
    }

    /** The server's own words. */
    public String reason() {
        return reason;
    }
}
