/** What full-text search means, apart from how it is stored: analyzers, BM25, rank fusion and highlights. */
package dev.sheaf.text;
