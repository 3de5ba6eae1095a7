/** `dedup edges`. */
import { shardedOptions, stepCommand } from './define/step-command.js';

export const command = stepCommand({
  name: 'edges',
  summary: 'check the documents that share a bucket',
  description: 'Follows `buckets`, and writes the matches to _edges.parquet in the work directory.',
  examples: ['edges --work w', 'edges --work w --shard 0/4'],
  options: shardedOptions,
});
