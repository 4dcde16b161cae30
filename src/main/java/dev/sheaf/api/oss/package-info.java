/** The Alibaba Cloud OSS Vectors dialect: addressing, Signature V4, JSON shapes and error codes. */
package dev.sheaf.api.oss;
