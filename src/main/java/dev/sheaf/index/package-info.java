/** One index as a log-structured tree, and the budgets that all indexes share. */
package dev.sheaf.index;
