/** What the client commands share: finding a server and a key, signed requests with retries, and exit codes. */
package dev.sheaf.cli.client;
