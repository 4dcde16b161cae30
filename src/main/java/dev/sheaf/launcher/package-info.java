/**
 * The jar's entry point. It is compiled for Java 8, so that any Java can start it, and it replaces its own process with
 * a Java 25 that has the options which a manifest cannot give.
 */
package dev.sheaf.launcher;
