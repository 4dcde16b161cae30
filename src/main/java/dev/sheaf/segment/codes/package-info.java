/** The compressed vectors of a segment: 4-bit codes and 1-bit sketches. */
package dev.sheaf.segment.codes;
