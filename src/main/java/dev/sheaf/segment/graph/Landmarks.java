package dev.sheaf.segment.graph;

import dev.sheaf.segment.layout.Section;
import java.util.function.IntUnaryOperator;

/**
 * Some nodes of a graph's upper levels, among which a walk finds its start. One pass over their sketches costs a fraction
 * of a descent from the top. In a stored graph they are the first rows.
 *
 * @param sketches its first blocks are theirs, and they fill those
 * @param nodes from a landmark's place to its node
 * @param level where the walk goes on. Every landmark is part of it.
 */
public record Landmarks(Section sketches, int count, IntUnaryOperator nodes, int level) {}
