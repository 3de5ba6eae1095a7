/** `dedup components`. */
import { stepCommand, stepOptions } from './define/step-command.js';

export const command = stepCommand({
  name: 'components',
  summary: 'join the matches into clusters, and choose what stays',
  description: 'Follows `edges`, and writes connected_components.parquet in the work directory.',
  examples: ['components --work w'],
  options: stepOptions,
});
