/**
 * A segment is one immutable set of rows. This package holds the values that go in and come out. Its sub-packages do
 * one job each, and each uses only those before it: {@code layout}; {@code records}, {@code postings}, {@code codes}
 * and {@code graph}; {@code reader}; {@code search}; {@code build}; {@code writer}.
 */
package dev.sheaf.segment;
