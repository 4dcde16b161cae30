/** Admission control: the bounds on request memory, on the queues of workers and on writes to an index. */
package dev.sheaf.api.admission;
