/** Settings, and the wiring that makes a running server of them: listeners, Sheaf's own routes, metrics and logs. */
package dev.sheaf.server;
