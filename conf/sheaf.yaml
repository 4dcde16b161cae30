# Every setting, with its default. Start with:  java -jar sheaf.jar serve --config conf/sheaf.yaml
#
# Each is also a variable (oss.top-k is SHEAF_OSS_TOP_K) and a flag (--set oss.top-k=500).
# Flags win over variables, which win over this file. Relative paths start at the working folder.
# A KB is 1,024 bytes. Times take ms, s, m or h.

data: ./data                  # everything that the server stores, or the cache of its store
host: 127.0.0.1               # 0.0.0.0 for every network
port: 9400                    # 0 takes a free one
demo: false                   # load two small indexes, demo/colors and demo/notes
write-qps: 5                  # puts and updates a second for each index, over both APIs; 0 for no cap
write-wait: 2s                # how long a put over the cap waits before a 429; 0 refuses at once
target-recall: 0.97           # 0.5 to 0.999, for queries that do not name their own
basic-auth: secure            # secure (over TLS or from loopback), always or never
public-metrics: false         # serve /-/metrics without a key
log-requests: faults          # faults (5xx but 503), errors (4xx and 5xx) or all

tls:                          # PEM files; with both set, the port speaks HTTPS and HTTP/2 only
  certificate: ""             # the server's certificate, then any intermediates
  key: ""

store:                        # an object store that holds the data; the data folder is then only a cache
  url: ""                     # s3://BUCKET/PREFIX
  endpoint: ""                # http(s)://HOST[:PORT] of any store but Amazon S3
  region: ""
  access-key-id: ""           # with no key, the AWS SDK's usual sources
  secret-access-key: ""       # better given as SHEAF_STORE_SECRET_ACCESS_KEY
  cache-size: auto            # at least 8MB; auto is half of the disk's free space and what is cached already
  lease: 2s                   # 0 to 2s: how long one answer of the store vouches for reads; 0 asks for each

cluster:                      # nodes that share the store
  enabled: false              # as --cluster
  host: ""                    # where this node listens to the others; by default, host
  port: 0                     # 0 takes a free one
  spread-size: 256MB          # a larger index is spread over the nodes
  busy-reads: 50              # reads of one index in a second, from which a node keeps its own copy; 0 for never

oss:                          # the OSS Vectors API
  region: cn-hangzhou         # for replies to unsigned and Basic requests; signed ones get their own back
  buckets: 100
  indexes-per-bucket: 100
  vectors-per-index: 2000000000
  dimension: 4096
  non-filterable-keys: 10
  non-filterable-key-characters: 63
  key-characters: 1024
  key-size: 4KB
  vectors-per-put: 500
  keys-per-get: 100
  keys-per-delete: 500
  vectors-per-page: 1000
  top-k: 100
  metadata-size: 40KB         # of one vector, as compact JSON
  metadata-fields: 10
  filterable-size: 40KB       # names and values of a vector's filterable fields together
  filterable-field-size: 2KB  # the value of one
  filter-size: 64KB
  filter-conditions: 1024     # each item of $in and $nin counts
  filter-depth: 8             # levels of $and and $or
  body-size: 100MB

s3:                           # the S3 Vectors API; the same meanings
  region: us-east-1
  buckets: 10000
  indexes-per-bucket: 10000
  vectors-per-index: 2000000000
  dimension: 4096
  non-filterable-keys: 10
  non-filterable-key-characters: 63
  key-characters: 1024
  key-size: 1KB
  vectors-per-put: 500
  keys-per-get: 100
  keys-per-delete: 500
  vectors-per-page: 1000
  top-k: 10000
  metadata-size: 100KB
  metadata-fields: 50
  filterable-size: 40KB
  filterable-field-size: 40KB
  filter-size: 64KB
  filter-conditions: 100
  filter-depth: 8
  body-size: 20MB

server:                       # past any of these bounds, a client is told to retry
  connections: 10000          # fewer if the open-file limit leaves no room for so many
  idle-timeout: 2m            # a connection that starts no request for this long is closed
  request-timeout: 30s        # how long a body may stall; a response has this plus 1s for every 32KB
  request-memory: auto        # for bodies, batches and responses in progress; auto is a quarter of the heap
  memory-wait: 2s             # how long a large body waits, unread, for its share of that
  queued-requests: 8192       # waiting for each kind of worker, and held puts; one index may take half
  event-loops: auto           # half of the cores
  search-threads: auto        # the cores; raise it when the indexes are far larger than memory
  write-threads: auto         # half of the cores, and at least 4
  parse-threads: auto         # half of the cores

engine:
  head-rows: 10000            # writes at which an index's log is sealed into a segment
  seal-delay: 1s              # or after writes pause for this long
  graph-rows: 2000            # a segment with fewer vectors gets no graph, and is scanned
  segment-rows: 10000000      # the largest segment; at most one row for each 21 bytes of build-memory
  unindexed-rows: 1000000     # an index's backlog: puts slow down from half of it, then are refused
  build-threads: auto         # the cores, shared by all indexes
  build-memory: auto          # half of the heap, shared by all indexes
  build-niceness: 5           # 0 to 19: how far builds give way to queries (Linux)
  open-indexes: 128           # indexes kept open while not in use
  idle-close: 10m             # how long an unused index stays open
  disk-reserve: 8MB           # free space below which puts are refused
  scrub-rate: 8MB             # verified in the background each second; 0 for no scrub
  scrub-interval: 1h          # the pause between its passes
