/** `dedup buckets`. */
import { shardedOptions, stepCommand } from './define/step-command.js';

export const command = stepCommand({
  name: 'buckets',
  summary: 'group the signatures by band',
  description: 'Follows `minhash`, and writes _buckets.parquet in the work directory.',
  examples: ['buckets --work w', 'buckets --work w --shard 0/4'],
  options: shardedOptions,
});
