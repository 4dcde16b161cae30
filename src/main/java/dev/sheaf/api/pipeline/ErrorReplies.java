package dev.sheaf.api.pipeline;

import dev.sheaf.api.error.ApiException;
import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.error.RefusedException;
import dev.sheaf.auth.InvalidPolicyException;
import dev.sheaf.auth.NotPermittedException;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.util.Locale;

/** Turns whatever stopped a request into its dialect's error response, and notes what an operator must see. */
final class ErrorReplies {
    private ErrorReplies() {}

    static Reply reply(Exchange exchange, Throwable failure) {
        Dialect dialect = exchange.dialect();
        String message = String.valueOf(failure.getMessage());
        return switch (failure) {
            case ApiException e -> render(exchange, e.code(), snakeCase(e.code().name()), message);
            case RefusedException e -> refuse(exchange, e.refusal(), message);
            case NotPermittedException _ -> refuse(exchange, Refusal.ACCESS_DENIED, message);
            case InvalidPolicyException _ -> refuse(exchange, Refusal.INVALID_POLICY, message);
            case SheafException e -> {
                if (e.problem() == Problem.STORAGE_FAILURE || e.problem() == Problem.UNREADABLE_FILE) {
                    exchange.setFault(e);
                }
                yield render(exchange, dialect.codeFor(e.problem()), label(e.problem()), message);
            }
            default -> {
                exchange.setFault(failure);
                yield refuse(
                        exchange,
                        Refusal.INTERNAL,
                        "The server met a fault of its own. Its log has the details under " + exchange.id() + ".");
            }
        };
    }

    private static Reply refuse(Exchange exchange, Refusal refusal, String message) {
        return render(exchange, exchange.dialect().codeFor(refusal), label(refusal), message);
    }

    private static Reply render(Exchange exchange, ErrorCode code, String cause, String message) {
        exchange.failed(code, cause);
        Reply reply = exchange.dialect().error(exchange, code, message).withStatus(code.status());
        return code.status() == 429 || code.status() == 503 ? reply.withHeader("Retry-After", "1") : reply;
    }

    private static String label(Enum<?> cause) {
        return cause.name().toLowerCase(Locale.ROOT);
    }

    private static String snakeCase(String name) {
        return name.replaceAll("(?<=[a-z])(?=[A-Z])", "_").toLowerCase(Locale.ROOT);
    }
}
