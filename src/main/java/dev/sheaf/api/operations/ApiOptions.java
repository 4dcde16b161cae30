package dev.sheaf.api.operations;

import dev.sheaf.catalog.Limits;

/**
 * The settings of one dialect.
 *
 * @param bodyBytes the largest request body
 * @param targetRecall for queries that do not name their own
 */
public record ApiOptions(Limits limits, long bodyBytes, double targetRecall) {}
