/** Programs that the Python harness starts to measure Sheaf and Lucene in process. */
package dev.sheaf.bench;
