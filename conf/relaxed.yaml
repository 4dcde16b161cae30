# No quotas: every limit of both APIs is as high as Sheaf allows, and the write cap is off.
# Start with:  java -jar sheaf.jar serve --config conf/relaxed.yaml
#
# Requests are still bounded by server.request-memory. Code that relies on these limits
# will not run against the hosted services.

write-qps: 0

oss: &none
  buckets: 1000000
  indexes-per-bucket: 1000000
  vectors-per-index: 9223372036854775807
  dimension: 65536
  non-filterable-keys: 1000
  non-filterable-key-characters: 1024
  key-characters: 65536
  key-size: 64KB
  vectors-per-put: 100000
  keys-per-get: 100000
  keys-per-delete: 100000
  vectors-per-page: 100000
  top-k: 100000
  metadata-size: 16MB
  metadata-fields: 100000
  filterable-size: 16MB
  filterable-field-size: 16MB
  filter-size: 16MB
  filter-conditions: 100000
  filter-depth: 64
  body-size: 1GB

s3: *none
