- id: dedup-check
  name: dedup check
  description: Fail if the data files hold duplicates, or records that match a test set.
  entry: dedup check
  language: node
  files: '\.((jsonl|ndjson)(\.(gz|zst))?|parquet)$'
  # Files must be compared with each other, so they all go to one process.
  require_serial: true
