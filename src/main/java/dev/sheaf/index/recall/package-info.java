/** Measures the recall of live queries in the background, and widens their walks when it falls short. */
package dev.sheaf.index.recall;
