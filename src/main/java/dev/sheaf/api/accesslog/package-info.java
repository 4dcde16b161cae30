/** The access logs of buckets. */
package dev.sheaf.api.accesslog;
