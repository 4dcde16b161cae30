package dev.sheaf.storage;

/** Where some stored bytes lie in memory, for as long as their file is open. */
public record Extent(long address, int length) {}
