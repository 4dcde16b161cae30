/** Metrics, SIMD kernels and the 4-bit quantizer. */
package dev.sheaf.vector;
