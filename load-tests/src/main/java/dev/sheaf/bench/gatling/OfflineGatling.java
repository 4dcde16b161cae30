package dev.sheaf.bench.gatling;

import io.gatling.app.Gatling;
import java.util.prefs.Preferences;

/** Starts Gatling without its check for a newer version. Its other outside calls are off in gatling.conf. */
final class OfflineGatling {
    private OfflineGatling() {}

    public static void main(String[] args) {
        // The check has no setting, but is skipped while the last one is recent. The harness gives these
        // preferences a folder of their own.
        Preferences.userRoot().node("/io/gatling/latestVersion").putLong("lastCheckTimestamp", Long.MAX_VALUE);
        Gatling.main(args);
    }
}
