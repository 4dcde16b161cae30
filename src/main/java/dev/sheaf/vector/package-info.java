/**
 * Metrics, SIMD kernels and the 4-bit quantizer.
 *
 * <p>A vector that a loop carries is summed with {@code lanewise(ADD, x)}, never {@code add(x)}. The JIT learns its class
 * from the call that it profiles, and the one inside {@code add} may have no profile yet. The sum would then stay on the
 * heap for as long as the server runs.
 */
package dev.sheaf.vector;
