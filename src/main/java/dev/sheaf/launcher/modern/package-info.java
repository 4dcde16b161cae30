/** The launcher's parts that need a recent Java. It reaches them by name, so that Java 8 never loads them. */
package dev.sheaf.launcher.modern;
