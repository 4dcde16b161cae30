/** The Amazon S3 Vectors dialect: routes, Signature Version 4, ARNs, tags, JSON shapes and error names. */
package dev.sheaf.api.s3;
