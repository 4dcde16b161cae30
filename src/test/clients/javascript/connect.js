import { S3Vectors } from "@aws-sdk/client-s3vectors";

/** @type {(endpoint: string, accessKeyId: string, secretAccessKey: string) => S3Vectors} */
export const connect = (endpoint, accessKeyId, secretAccessKey) =>
  new S3Vectors({ region: "us-east-1", endpoint, credentials: { accessKeyId, secretAccessKey } });
