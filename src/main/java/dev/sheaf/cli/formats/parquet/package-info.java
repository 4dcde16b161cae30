/**
 * Reads and writes Parquet a page at a time. Apache Parquet decodes the pages and assembles the records; its own file
 * reader is not used, because that needs Hadoop and holds a whole row group in memory.
 */
package dev.sheaf.cli.formats.parquet;
