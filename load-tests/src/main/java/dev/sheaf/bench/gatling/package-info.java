/** Gatling simulations against a loopback server that the harness starts and loads with the Text set. */
package dev.sheaf.bench.gatling;
