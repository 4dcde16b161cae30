/** The object store behind Amazon S3's API, on the AWS SDK. No other package knows the SDK. */
package dev.sheaf.storage.s3;
